// Only the block decoder of unbzip2-stream: its stream decodes all that it is given at once, which may be gigabytes.
// So does seek-bzip, which is also slower.
import bzip2 from "unbzip2-stream/lib/bzip2.js";
import { MIB } from "../../../input/text.js";
import { damaged } from "../failures.js";
import { PIECE_BYTES } from "../stored-file.js";
import { skipPadding } from "./padding.js";

const BYTES_PER_LEVEL = 100_000;
/** 900,000 symbols of 20 bits, and the tables. The decoder cannot wait for input, so this much is read ahead. */
const MAX_STORED_BLOCK_BYTES = 2.5 * MIB;

export async function* decodedBzip2(stored: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const decoder: typeof bzip2 = Object.create(bzip2); // It keeps its tables in `this`.
  const work = new Int32Array(9 * BYTES_PER_LEVEL);
  let ahead = Buffer.alloc(0);
  let bit = 0;
  let isAllRead = false;
  let pieces: Buffer[] = [];
  let piece = Buffer.allocUnsafe(PIECE_BYTES);
  let filled = 0;

  async function readAhead(): Promise<void> {
    if (isAllRead || ahead.length - (bit >> 3) >= MAX_STORED_BLOCK_BYTES) return;
    const parts: Buffer[] = [ahead.subarray(bit >> 3)];
    while (!isAllRead && parts.length * PIECE_BYTES <= 2 * MAX_STORED_BLOCK_BYTES) {
      const { done, value } = await stored.next();
      if (done) isAllRead = true;
      else parts.push(value);
    }
    [ahead, bit] = [Buffer.concat(parts), bit & 7];
  }

  function bits(count: number | null): number {
    const end = bit + (count ?? -bit & 7);
    if (end > ahead.length * 8) throw new RangeError();
    let value = 0;
    for (; bit < end; bit++) value = (value << 1) | (((ahead[bit >> 3] as number) >> (~bit & 7)) & 1);
    return value;
  }

  function put(byte: number): void {
    piece[filled++] = byte;
    if (filled < PIECE_BYTES) return;
    pieces.push(piece);
    [piece, filled] = [Buffer.allocUnsafe(PIECE_BYTES), 0];
  }

  function decoding<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw damaged(error instanceof RangeError && isAllRead ? "it ends too early" : "its bzip2 data is invalid");
    }
  }

  await readAhead();
  while (bit < ahead.length * 8 && ahead[bit >> 3] !== 0) {
    const size = decoding(() => decoder.header(bits)) * BYTES_PER_LEVEL;
    for (let sum: number | null = 0; sum !== null; ) {
      const before: number = sum;
      sum = decoding(() => decoder.decompress(bits, put, work, size, before));
      yield* pieces;
      pieces = [];
      await readAhead();
    }
  }
  await skipPadding(ahead.subarray(bit >> 3), stored);
  if (filled > 0) yield piece.subarray(0, filled);
}
