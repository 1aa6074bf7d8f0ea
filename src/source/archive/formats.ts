import type { ArchiveFile } from "../types.js";
import { decompressed, statedSizeOf } from "./decompress.js";
import { type ArchiveMember, assertWithinLimits, MAX_MEMBERS, unsupported } from "./member.js";
import type { StoredFile } from "./stored.js";
import { TAR_BLOCK } from "./tar/header.js";
import { membersOfTar } from "./tar/read.js";

/** Room for headers and padding, on top of the limit on content. */
const MAX_OVERHEAD_BYTES = MAX_MEMBERS * 2 * TAR_BLOCK;

/** The members of any format. With `loneName`, what is no archive is its own one member. */
export async function* membersOf(
  file: StoredFile,
  { name }: ArchiveFile,
  loneName?: string,
): AsyncGenerator<ArchiveMember> {
  if (isZip(await file.read(0, TAR_BLOCK))) return yield* (await import("./zip/read.js")).membersOfZip(file, name);
  const pieces = decompressed(file);
  try {
    let start = Buffer.alloc(0);
    while (start.length < TAR_BLOCK) {
      const { done, value } = await pieces.next();
      if (done) break;
      start = Buffer.concat([start, value]);
    }
    if (isZip(start)) throw unsupported("compression around a zip");
    async function* whole(overhead: number): AsyncGenerator<Buffer> {
      assertWithinLimits(name, (await statedSizeOf(file)) - overhead, 0);
      let read = start.length;
      if (read > 0) yield start;
      for await (const piece of pieces) {
        read += piece.length;
        assertWithinLimits(name, read - overhead, 0);
        yield piece;
      }
    }
    if (loneName === undefined || resemblesTar(start)) yield* membersOfTar(whole(MAX_OVERHEAD_BYTES));
    else {
      const [path, linkTarget] = [Buffer.from(loneName), Buffer.alloc(0)];
      yield { path, type: "file", mode: 0o755, size: 0, mtime: 0, linkTarget, content: whole(0), isLone: true };
    }
  } finally {
    await pieces.return(undefined);
  }
}

/** It starts with a member, or is empty. */
function isZip(start: Buffer): boolean {
  return ["504b0304", "504b0506"].includes(start.toString("hex", 0, 4));
}

/** Any one sign will do, so that a tar with a damaged header is still taken for a tar. */
function resemblesTar(start: Buffer): boolean {
  const header = start.toString("latin1", 0, TAR_BLOCK);
  const isNumber = (offset: number): boolean => /^[ 0-7]{5}[0-7][ 0-7\0]?[ \0]$/.test(header.slice(offset, offset + 8));
  // A script may hold such text by chance, but no NUL. An ELF or Mach-O header holds no such text.
  const hasField = header.includes("\0") && (isNumber(100) || isNumber(148) || header.startsWith("ustar", 257));
  return (hasField && !header.startsWith("\x7fELF")) || /^\0{512}$/.test(header);
}
