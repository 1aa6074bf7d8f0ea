import type { StoredFile } from "./stored-file.js";

interface Compression {
  magic: RegExp;
  decoder(): Promise<(stored: AsyncGenerator<Buffer>) => AsyncGenerator<Buffer>>;
  statedSizeOf?(file: StoredFile): Promise<number>;
}

/** gzip states its size only modulo 4 GiB, and bzip2 not at all. */
const COMPRESSIONS: Compression[] = [
  { magic: /^1f8b/, decoder: async () => (await import("./compression/deflate.js")).gunzipped },
  {
    magic: /^fd377a585a00/,
    decoder: async () => (await import("./compression/xz/container.js")).decodedXz,
    statedSizeOf: async (file) => (await import("./compression/xz/stated-size.js")).statedSizeOfXz(file),
  },
  {
    magic: /^(28b52ffd|5.2a4d18)/,
    decoder: async () => (await import("./compression/zstd/decode.js")).decodedZstd,
    statedSizeOf: async (file) => (await import("./compression/zstd/stated-size.js")).statedSizeOfZstd(file),
  },
  {
    magic: /^425a683.(314159265359|177245385090)/,
    decoder: async () => (await import("./compression/bzip2.js")).decodedBzip2,
  },
];

/** A file's bytes, decompressed if need be. */
export async function* decompressed(file: StoredFile): AsyncGenerator<Buffer> {
  const decode = await (await compressionOf(file))?.decoder();
  yield* decode ? decode(file.pieces()) : file.pieces();
}

/** The least that `decompressed` will give, as far as the file tells without being decoded. */
export async function statedSizeOf(file: StoredFile): Promise<number> {
  const compression = await compressionOf(file);
  return compression ? (compression.statedSizeOf?.(file) ?? 0) : file.size();
}

export async function isCompressed(file: StoredFile): Promise<boolean> {
  return (await compressionOf(file)) !== undefined;
}

/** The content decides, not the name. */
async function compressionOf(file: StoredFile): Promise<Compression | undefined> {
  const start = await file.magic();
  return COMPRESSIONS.find(({ magic }) => magic.test(start));
}
