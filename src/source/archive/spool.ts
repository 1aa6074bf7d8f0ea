// Decompressing is the slow part of reading an archive. So a real run keeps the members' bytes from its first pass, in a
// file without a name, which no crash can leave behind. The spool is only a cache: without it there is a second pass.
import { closeSync, statfsSync } from "node:fs";
import { NamelessFile } from "../../nameless-file.js";

/** $TMPDIR may be memory. */
const MAX_SPOOL_BYTES = 2 * 1024 ** 3;
const BUFFER_BYTES = 1024 * 1024;

export class Spool {
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffered = 0;
  private written = 0;

  private constructor(
    private file: NamelessFile | undefined,
    private readonly limit: number,
  ) {}

  /** Nothing if the directory cannot take one. */
  static async open(directory: string): Promise<Spool | undefined> {
    try {
      // It may share a disk with the destination, which needs as much again.
      const { bavail, bsize } = statfsSync(directory);
      return new Spool(await NamelessFile.create(directory), Math.min(MAX_SPOOL_BYTES, (bavail * bsize) / 4));
    } catch {
      return undefined;
    }
  }

  get length(): number {
    return this.written + this.buffered;
  }

  append(bytes: Buffer): void {
    for (let done = 0; this.file !== undefined && done < bytes.length; ) {
      const copied = bytes.copy(this.buffer, this.buffered, done);
      done += copied;
      this.buffered += copied;
      if (this.buffered === BUFFER_BYTES) this.flush();
    }
  }

  /** Gives the descriptor, if everything fitted. */
  finish(): number | undefined {
    this.flush();
    return this.file?.fd;
  }

  private flush(): void {
    if (this.file === undefined) return;
    const isWritten = this.length <= this.limit && tryToWrite(this.file, this.buffer.subarray(0, this.buffered));
    [this.written, this.buffered] = [this.length, 0];
    if (isWritten) return;
    closeSync(this.file.fd);
    this.file = undefined;
  }
}

function tryToWrite(file: NamelessFile, bytes: Buffer): boolean {
  try {
    file.append(bytes);
    return true;
  } catch {
    return false;
  }
}
