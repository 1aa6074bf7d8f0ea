import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { Parser } from "tar/parse";
import type { ReadEntry } from "tar/read-entry";
import { RinstallError, systemError } from "../../errors.js";

const MAX_UNPACKED_BYTES = 16 * 1024 ** 3;
const MAX_MEMBERS = 1_000_000;
export const TAR_BLOCK = 512;

export interface TarMember {
  index: number;
  path: string;
  type: ReadEntry["type"];
  mode: number;
  size: number;
  linkTarget?: string;
}

export interface Sink {
  write(bytes: Buffer): void;
  end(): void;
}

export interface Scan {
  /** Gives the place for the member's content, if it is wanted. */
  onMember(member: TarMember): Sink | undefined;
  /** Runs between pieces of the archive. True ends the scan early. */
  between?(): boolean | Promise<boolean>;
}

/** Streams a tar archive, gzipped or not. Nothing is unpacked here, and no name in it is ever used as a path. */
export async function scanArchive(path: string, name: string, { onMember, between }: Scan): Promise<void> {
  const parser = new Parser({ strict: true, brotli: false, zstd: false });
  let [count, declared, read] = [0, 0, 0];
  let isComplete = false;
  const visit = (entry: ReadEntry): void => {
    const { path: memberPath, type, mode = 0o644, size, linkpath: linkTarget } = entry;
    declared += size;
    assertWithinLimits(name, declared, count + 1);
    const sink = onMember({ index: count++, path: memberPath, type, mode, size, linkTarget });
    if (sink) entry.on("end", () => sink.end()).on("data", (bytes) => sink.write(bytes));
    else entry.resume();
  };
  parser.on("entry", visit).on("ignoredEntry", visit);
  parser.on("nullBlock", () => {
    isComplete = true;
  });
  parser.on("error", (error) => {
    throw damaged(name, error.message);
  });

  let pending: Buffer = Buffer.alloc(0);
  for await (const piece of piecesOf(path, name)) {
    read += piece.length;
    assertWithinLimits(name, read - MAX_MEMBERS * 4 * TAR_BLOCK, count);
    if (isComplete) continue; // The rest is padding, but gzip's checksum comes after it.
    // In whole blocks: the parser decodes a long name piece by piece, and would split a character.
    const bytes = pending.length > 0 ? Buffer.concat([pending, piece]) : piece;
    const whole = bytes.length - (bytes.length % TAR_BLOCK);
    pending = bytes.subarray(whole);
    if (whole > 0) parser.write(bytes.subarray(0, whole));
    if (await between?.()) return;
  }
  if (!isComplete) throw damaged(name, count === 0 ? "it is not a tar archive" : "it ends too early");
}

export function assertWithinLimits(name: string, bytes: number, members: number): void {
  if (bytes <= MAX_UNPACKED_BYTES && members <= MAX_MEMBERS) return;
  const limit = members > MAX_MEMBERS ? `${MAX_MEMBERS} members` : `${MAX_UNPACKED_BYTES / 1024 ** 3} GiB`;
  throw new RinstallError("limit-exceeded", `${name} unpacks to more than the limit of ${limit}`, {
    hint: "if you trust it, unpack it with tar and install from the directory",
  });
}

async function* piecesOf(path: string, name: string): AsyncGenerator<Buffer> {
  try {
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0).finally(() => file.close());
    const stored = createReadStream(path, { highWaterMark: 256 * 1024 });
    // A failure of either stream comes out of the iteration.
    yield* buffer.readUInt16BE() === 0x1f8b
      ? pipeline(stored, createGunzip({ chunkSize: 256 * 1024 }), () => {})
      : stored;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith("Z_") ? damaged(name, message) : systemError(`read ${name}`, error);
  }
}

function damaged(name: string, reason: string): RinstallError {
  return new RinstallError("invalid-archive", `the archive ${name} is damaged: ${reason}`, {
    hint: "fetch it again; it must be a tar archive, plain or gzipped",
  });
}
