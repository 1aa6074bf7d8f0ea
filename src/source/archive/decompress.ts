import { unsupported } from "./member.js";
import type { StoredFile } from "./stored.js";

const MAGIC_BYTES = 10;

type Decoder = (stored: AsyncGenerator<Buffer>) => AsyncGenerator<Buffer>;

/** Formats by their first bytes, in hexadecimal. */
const DECODERS: [RegExp, () => Promise<Decoder>][] = [
  [/^1f8b/, async () => (await import("./compression/deflate.js")).gunzipped],
  [/^fd377a585a00/, async () => (await import("./compression/xz.js")).decodedXz],
  [/^(28b52ffd|5.2a4d18)/, async () => (await import("./compression/zstd.js")).decodedZstd],
  [/^425a683.(314159265359|177245385090)/, async () => (await import("./compression/bzip2.js")).decodedBzip2],
];
const UNSUPPORTED: Record<string, RegExp> = {
  "lzip compression": /^4c5a495001/,
  "lzma compression": /^5d0000(?!0{14})/,
  "lz4 compression": /^04224d18/,
  "lzop compression": /^894c5a4f/,
  "compress (.Z) compression": /^1f9d/,
  "several volumes": /^504b0708/,
  "the 7z format": /^377abcaf271c/,
};

/** A file's bytes, decompressed if need be. Its content decides that, not its name. */
export async function* decompressed(file: StoredFile): AsyncGenerator<Buffer> {
  const start = (await file.read(0, MAGIC_BYTES)).toString("hex");
  for (const [format, magic] of Object.entries(UNSUPPORTED)) {
    if (magic.test(start)) throw unsupported(format);
  }
  const decode = await DECODERS.find(([magic]) => magic.test(start))?.[1]();
  yield* decode ? decode(file.pieces()) : file.pieces();
}
