import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { damaged, unsupported } from "./member.js";
import { PIECE_BYTES, type StoredFile } from "./stored.js";

const MAGIC_BYTES = 10;

/** Formats by their first bytes, in hexadecimal. */
const GZIP = /^1f8b/;
const UNSUPPORTED: Record<string, RegExp> = {
  "xz compression": /^fd377a585a00/,
  "zstd compression": /^(28b52ffd|5.2a4d18)/,
  "bzip2 compression": /^425a683.314159265359/,
  "lzip compression": /^4c5a495001/,
  "lzma compression": /^5d0000(?!0{14})/,
  "lz4 compression": /^04224d18/,
  "lzop compression": /^894c5a4f/,
  "compress (.Z) compression": /^1f9d/,
  "the zip format": /^504b0304/,
  "the 7z format": /^377abcaf271c/,
};

/** A file's bytes, decompressed if need be. Its content decides that, not its name. */
export async function* decompressed(file: StoredFile): AsyncGenerator<Buffer> {
  const start = (await file.read(0, MAGIC_BYTES)).toString("hex");
  for (const [format, magic] of Object.entries(UNSUPPORTED)) {
    if (magic.test(start)) throw unsupported(format);
  }
  const stored = file.pieces();
  try {
    // A failure of either stream comes out of the iteration.
    yield* GZIP.test(start) ? pipeline(stored, createGunzip({ chunkSize: PIECE_BYTES }), () => {}) : stored;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith("Z_") ? damaged(message) : error;
  }
}
