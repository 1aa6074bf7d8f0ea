// Decompressing is the slow part of reading an archive. So a real run keeps the members' bytes from its first pass, in a
// file without a name, which no crash can leave behind. The spool is only a cache: without it there is a second pass.
import { closeSync, statfsSync, write } from "node:fs";
import { NamelessFile } from "../../os/nameless-file.js";

/** $TMPDIR may be memory. */
const MAX_SPOOL_BYTES = 2 * 1024 ** 3;
const BUFFER_BYTES = 2 * 1024 * 1024;
const MAX_WAITING_BUFFERS = 4;

/** It writes in the background, because the decompressor stands still while this thread is busy. */
export class Spool {
  length = 0;
  private buffer: Buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffered = 0;
  private readonly spares: Buffer[] = [];
  /** Each follows the one before it, and none fails. */
  private readonly writes: Promise<void>[] = [];
  private isWhole = true;

  private constructor(
    private readonly file: NamelessFile,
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

  append(bytes: Buffer): void {
    for (let done = 0; this.isWhole && done < bytes.length; ) {
      const copied = bytes.copy(this.buffer, this.buffered, done);
      done += copied;
      this.buffered += copied;
      this.length += copied;
      if (this.buffered === BUFFER_BYTES) this.send();
    }
  }

  /** What to wait for before appending more, so that memory stays bounded. */
  get backlog(): Promise<void> | undefined {
    return this.writes.at(-MAX_WAITING_BUFFERS);
  }

  /** Gives the descriptor, if everything fitted. */
  async finish(): Promise<number | undefined> {
    this.send();
    await this.writes.at(-1);
    return this.isWhole ? this.file.fd : undefined;
  }

  private send(): void {
    const { buffer, buffered, length } = this;
    [this.buffer, this.buffered] = [this.spares.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES), 0];
    const written = Promise.resolve(this.writes.at(-1)).then(async () => {
      if (this.isWhole && !(length <= this.limit && (await tryToWrite(this.file, buffer.subarray(0, buffered))))) {
        this.isWhole = false;
        closeSync(this.file.fd);
      }
      this.spares.push(buffer);
      this.writes.shift();
    });
    this.writes.push(written);
  }
}

function tryToWrite({ fd }: NamelessFile, bytes: Buffer): Promise<boolean> {
  return new Promise((answer) => write(fd, bytes, (error, length) => answer(!error && length === bytes.length)));
}
