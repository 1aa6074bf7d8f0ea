import { close, fstat, open, read, readSync } from "node:fs";
import { promisify } from "node:util";
import { systemError } from "../../errors.js";

export const PIECE_BYTES = 1024 * 1024;
/** Up to this, as for a zip's headers, handing a read to another thread takes longer than the read. */
const MAX_DIRECT_READ_BYTES = 64 * 1024;
const MAGIC_BYTES = 10;

interface NamedFile {
  name: string;
  /** A path or a descriptor. */
  file: string | number;
}

/** An archive's bytes as they are on disk. It is read only by position, so readers may share a descriptor. */
export class StoredFile {
  private constructor(
    private readonly descriptor: number,
    private readonly archive: NamedFile,
  ) {}

  static async open(archive: NamedFile): Promise<StoredFile> {
    const { file } = archive;
    return new StoredFile(
      typeof file === "number" ? file : await reading(archive, promisify(open)(file, "r")),
      archive,
    );
  }

  /** For messages. */
  get name(): string {
    return this.archive.name;
  }

  async magic(): Promise<string> {
    return magicOf(await this.read(0, MAGIC_BYTES));
  }

  async size(): Promise<number> {
    return (await reading(this.archive, promisify(fstat)(this.descriptor))).size;
  }

  /** Gives fewer bytes only at the end of the file. */
  async read(position: number, length: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const bytesRead = await reading(this.archive, this.readInto(buffer.subarray(filled), position + filled));
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return buffer.subarray(0, filled);
  }

  async *pieces(start = 0, end = Number.POSITIVE_INFINITY): AsyncGenerator<Buffer> {
    for (let position = start; position < end; ) {
      const piece = await this.read(position, Math.min(PIECE_BYTES, end - position));
      if (piece.length === 0) return;
      position += piece.length;
      yield piece;
    }
  }

  async close(): Promise<void> {
    if (typeof this.archive.file === "string") await promisify(close)(this.descriptor);
  }

  private async readInto(buffer: Buffer, position: number): Promise<number> {
    if (buffer.length <= MAX_DIRECT_READ_BYTES) return readSync(this.descriptor, buffer, 0, buffer.length, position);
    return (await promisify(read)(this.descriptor, buffer, 0, buffer.length, position)).bytesRead;
  }
}

/** The first bytes, in hexadecimal, by which formats and compressions are told apart. */
export function magicOf(start: Buffer): string {
  return start.toString("hex", 0, MAGIC_BYTES);
}

function reading<T>({ name }: NamedFile, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => Promise.reject(systemError(`read ${name}`, error)));
}
