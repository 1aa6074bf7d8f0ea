import { pipeline, type Transform } from "node:stream";
import { createGunzip, createInflateRaw, inflateRawSync } from "node:zlib";
import { hasCode } from "../../../errors.js";
import { MIB } from "../../../input/text.js";
import { damaged } from "../failures.js";
import { PIECE_BYTES } from "../stored-file.js";

/** zlib works on another thread, but only while there is room on both sides of it. */
const STREAMING = { chunkSize: PIECE_BYTES, writableHighWaterMark: 4 * MIB, readableHighWaterMark: 8 * MIB };

export function gunzipped(stored: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  return through(stored, createGunzip(STREAMING));
}

/** Deflate without gzip's frame. */
export function inflated(stored: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  return through(stored, createInflateRaw(STREAMING));
}

/** The same for a small member, which is done before a stream is set up. Nothing if it is longer than `size`. */
export function inflatedAtOnce(stored: Buffer, size: number): Buffer | undefined {
  try {
    return inflateRawSync(stored, { chunkSize: size + 64, maxOutputLength: size + 1 });
  } catch (error) {
    if (hasCode(error, "ERR_BUFFER_TOO_LARGE")) return undefined;
    throw failureOf(error);
  }
}

async function* through(stored: AsyncGenerator<Buffer>, decoder: Transform): AsyncGenerator<Buffer> {
  try {
    // A failure of either stream comes out of the iteration.
    yield* pipeline(stored, decoder, () => {});
  } catch (error) {
    throw failureOf(error);
  }
}

function failureOf(error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code?.startsWith("Z_") ? damaged(message) : error;
}
