import { pipeline, type Transform } from "node:stream";
import { createGunzip, createInflateRaw } from "node:zlib";
import { MIB } from "../../../input/text.js";
import { damaged } from "../member.js";
import { PIECE_BYTES } from "../stored.js";

/** zlib works on another thread, but only while there is room on both sides of it. */
const READ_AHEAD = { writableHighWaterMark: 4 * MIB, readableHighWaterMark: 8 * MIB };

export function gunzipped(stored: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  return through(stored, createGunzip({ chunkSize: 4 * PIECE_BYTES, ...READ_AHEAD }));
}

/** Deflate without gzip's frame. The expected size spares a small member a large buffer. */
export function inflated(stored: AsyncGenerator<Buffer>, size: number): AsyncGenerator<Buffer> {
  return through(stored, createInflateRaw({ chunkSize: Math.min(size + 64, PIECE_BYTES) }));
}

async function* through(stored: AsyncGenerator<Buffer>, decoder: Transform): AsyncGenerator<Buffer> {
  try {
    // A failure of either stream comes out of the iteration.
    yield* pipeline(stored, decoder, () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith("Z_") ? damaged(message) : error;
  }
}
