// zstddec holds the reference decoder as WebAssembly. Its own loop ignores the decoder's errors, and never ends on a
// damaged frame, so we call the decoder ourselves.
import { ZSTDDecoder } from "zstddec/stream";
import { beyondLimit, damaged, unsupported } from "../../failures.js";
import { PIECE_BYTES } from "../../stored-file.js";
import { skipPadding } from "../padding.js";

interface Zstd {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  free(address: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** 0 at the end of a frame; an error's code, negated. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** The decoder's input and output are each three words: an address, a size and a position. */
const CURSOR_BYTES = 12;
const FAILURES: Record<number, () => Error> = {
  16: () => beyondLimit("a zstd window larger than the limit of 128 MiB"),
  22: () => damaged("its zstd data has a wrong checksum"),
  32: () => unsupported("a zstd dictionary"),
};

const loading = new Promise<Zstd>((resolve, reject) => {
  const decoder = new ZSTDDecoder();
  const register = decoder._init;
  decoder._init = (loaded) => {
    register(loaded);
    resolve(loaded.instance.exports);
  };
  decoder.init().catch(reject);
});

export async function* decodedZstd(stored: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const zstd = await loading;
  const context = zstd.ZSTD_createDCtx();
  const cursors = zstd.malloc(2 * CURSOR_BYTES + 2 * PIECE_BYTES);
  const input = cursors + 2 * CURSOR_BYTES;
  const output = input + PIECE_BYTES;
  // Views are made anew each time, as they die when the memory grows.
  const heap = (): Buffer => Buffer.from(zstd.memory.buffer);
  let isInFrame = true;
  try {
    for await (const piece of stored) {
      piece.copy(heap(), input);
      for (let [read, written] = [0, 0]; read < piece.length || (isInFrame && written === PIECE_BYTES); ) {
        if (!isInFrame && piece[read] === 0) return await skipPadding(piece.subarray(read), stored);
        [input, piece.length, read, output, PIECE_BYTES, 0].forEach((word, index) => {
          heap().writeUInt32LE(word, cursors + 4 * index);
        });
        const result = zstd.ZSTD_decompressStream(context, cursors + CURSOR_BYTES, cursors);
        if (result < 0) throw FAILURES[-result]?.() ?? damaged("its zstd data is invalid");
        isInFrame = result !== 0;
        [read, written] = [heap().readUInt32LE(input - CURSOR_BYTES - 4), heap().readUInt32LE(input - 4)];
        if (written > 0) yield Buffer.from(zstd.memory.buffer.slice(output, output + written));
      }
    }
    if (isInFrame) throw damaged("it ends too early");
  } finally {
    zstd.free(cursors);
    zstd.ZSTD_freeDCtx(context);
  }
}
