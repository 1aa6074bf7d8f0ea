import { absoluteDirectoriesOf, findProgram } from "../../os/programs.js";
import type { StoredFile } from "./stored-file.js";

interface Compression {
  magic: RegExp;
  decoder(): Promise<(stored: AsyncGenerator<Buffer>) => AsyncGenerator<Buffer>>;
  /** A program that decodes its standard input, if the machine has it. */
  command?: [string, ...string[]];
  statedSizeOf?(file: StoredFile): Promise<number>;
}

/** Below this, ours is done before a program would have started. */
const MIN_PROGRAM_BYTES = 256 * 1024;

/** gzip states its size only modulo 4 GiB, and bzip2 not at all. */
const COMPRESSIONS: Compression[] = [
  { magic: /^1f8b/, decoder: async () => (await import("./compression/deflate.js")).gunzipped },
  {
    magic: /^fd377a585a00/,
    decoder: async () => (await import("./compression/xz/container.js")).decodedXz,
    command: ["xz", "-dc", "-T0", "--format=xz", "--memlimit-decompress=128MiB"],
    statedSizeOf: async (file) => (await import("./compression/xz/stated-size.js")).statedSizeOfXz(file),
  },
  {
    magic: /^(28b52ffd|5.2a4d18)/,
    decoder: async () => (await import("./compression/zstd/decode.js")).decodedZstd,
    command: ["zstd", "-dcq", "--memory=128MiB"],
    statedSizeOf: async (file) => (await import("./compression/zstd/stated-size.js")).statedSizeOfZstd(file),
  },
  {
    magic: /^425a683.(314159265359|177245385090)/,
    decoder: async () => (await import("./compression/bzip2.js")).decodedBzip2,
    command: ["bzip2", "-dc"],
  },
];

/** A file's bytes, decompressed if need be. */
export async function* decompressed(file: StoredFile): AsyncGenerator<Buffer> {
  const compression = await compressionOf(file);
  if (!compression) return yield* file.pieces();
  const ours = async (): Promise<AsyncGenerator<Buffer>> => (await compression.decoder())(file.pieces());
  const [name, ...words] = (await file.size()) >= MIN_PROGRAM_BYTES ? (compression.command ?? []) : [];
  const program = name && findProgram(name, absoluteDirectoriesOf(process.env.PATH));
  yield* program
    ? (await import("./compression/program.js")).decodedByProgram([program, ...words], file, ours)
    : await ours();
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
