// We ask for no Content-Encoding, but some servers apply one all the same, and some name a file's own compression so.
import { pipeline, type Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate } from "node:zlib";
import { FETCH_IT_YOURSELF, failure } from "./failures.js";
import type { Reply } from "./request.js";

interface Encoding {
  name: string;
  /** Of a file that is compressed so itself. */
  ending: RegExp;
  decode(encoded: AsyncGenerator<Buffer>): AsyncIterable<Buffer>;
}

const ENCODINGS: Encoding[] = [
  { name: "gzip", ending: /\.t?gz$/i, decode: through(createGunzip) },
  { name: "deflate", ending: /\.zz$/i, decode: through(createInflate) },
  { name: "br", ending: /\.br$/i, decode: through(createBrotliDecompress) },
  {
    name: "zstd",
    ending: /\.t?zst$/i,
    async *decode(encoded) {
      yield* (await import("../archive/compression/zstd/decode.js")).decodedZstd(encoded);
    },
  },
];

function through(decoder: () => Transform): Encoding["decode"] {
  // A failure of either stream comes out of the iteration.
  return (encoded) => pipeline(encoded, decoder(), () => {});
}

/** The outermost first. Other words are passed over, as servers also put `UTF-8` or `none` there. */
export function encodingsOf({ response }: Reply): Encoding[] {
  const names = response.headers["content-encoding"]?.toLowerCase().split(",") ?? [];
  return names.reverse().flatMap((word) => ENCODINGS.filter(({ name }) => name === word.trim().replace(/^x-/, "")));
}

export async function* decoded(encoded: AsyncGenerator<Buffer>, { name, decode }: Encoding): AsyncGenerator<Buffer> {
  try {
    yield* decode(encoded);
  } catch {
    throw failure(`its Content-Encoding is ${name}, but it cannot be decoded as that`, FETCH_IT_YOURSELF);
  }
}

/** Whether the bytes are the file as it was published: they are not so encoded, or only once, as its name says. */
export async function isOnlyLabel(
  encoding: Encoding,
  fileName: string,
  open: () => AsyncGenerator<Buffer>,
): Promise<boolean> {
  const inner = await magicOf(decoded(open(), encoding)).catch(() => undefined);
  return inner === undefined || (encoding.ending.test(fileName) && inner !== (await magicOf(open())));
}

async function magicOf(pieces: AsyncGenerator<Buffer>): Promise<string> {
  for await (const piece of pieces) return piece.toString("hex", 0, 2);
  return "";
}
