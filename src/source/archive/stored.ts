import { close, fstat, open, read } from "node:fs";
import { promisify } from "node:util";
import { systemError } from "../../errors.js";
import type { ArchiveFile } from "../types.js";

export const PIECE_BYTES = 256 * 1024;

/** An archive's bytes as they are on disk. It is read only by position, so readers may share a descriptor. */
export class StoredFile {
  private constructor(
    private readonly descriptor: number,
    private readonly archive: ArchiveFile,
  ) {}

  static async open(archive: ArchiveFile): Promise<StoredFile> {
    const { file } = archive;
    return new StoredFile(
      typeof file === "number" ? file : await reading(archive, promisify(open)(file, "r")),
      archive,
    );
  }

  async size(): Promise<number> {
    return (await reading(this.archive, promisify(fstat)(this.descriptor))).size;
  }

  /** Gives fewer bytes only at the end of the file. */
  async read(position: number, length: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const { bytesRead } = await reading(
        this.archive,
        promisify(read)(this.descriptor, buffer, filled, length - filled, position + filled),
      );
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
}

function reading<T>({ name }: ArchiveFile, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => Promise.reject(systemError(`read ${name}`, error)));
}
