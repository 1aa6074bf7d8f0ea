// Not node-liblzma, which is under the LGPL, nor @napi-rs/lzma, which does not stream and has no filters.
// xz-decompress reads a single stream, with no filter and no SHA-256. So we read the container, and give it the blocks.
import { createHash } from "node:crypto";
import { createCRC32, createCRC64, type IHasher } from "hash-wasm";
import { damaged, unsupported } from "../../failures.js";
import { Input } from "../../stream-input.js";
import { createSeal, invalidXz, paddingOf, type Seal, takeNumber, trailerOf, XZ_MAGIC } from "./fields.js";
import { type Filter, filterOf } from "./filters.js";
import { decodedLzma2, LZMA2 } from "./lzma2.js";

interface Check {
  update(bytes: Buffer): unknown;
  digest(): Buffer;
}

const HAS_SIZE_FLAGS = [0x40, 0x80];
const RESERVED_FLAGS = 0x3c;

/** By their numbers in a stream's flags. Each gives what starts the check of one block. */
const CHECKS: Record<number, () => Promise<() => Check>> = {
  0: async () => () => ({ update: () => {}, digest: () => Buffer.alloc(0) }),
  1: async () => crcCheck(await createCRC32()),
  4: async () => crcCheck(await createCRC64()),
  10: async () => () => createHash("sha256"),
};

function crcCheck(crc: IHasher): () => Check {
  return () => ({ update: crc.init().update, digest: () => Buffer.from(crc.digest("binary")).reverse() });
}

export async function* decodedXz(stored: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const input = new Input(stored);
  const seal = await createSeal();
  for (let word = await input.upTo(4); word.length > 0; word = await input.upTo(4)) {
    if (word.equals(Buffer.alloc(4))) continue; // Padding between streams.
    const header = Buffer.concat([word, await input.exactly(8)]);
    const flags = header.subarray(6, 8);
    if (!header.equals(Buffer.concat([XZ_MAGIC, seal(flags)]))) throw invalidXz();
    yield* streamOf(input, seal, flags);
  }
}

async function* streamOf(input: Input, seal: Seal, flags: Buffer): AsyncGenerator<Buffer> {
  const startCheck = await CHECKS[flags.readUInt16BE()]?.();
  if (!startCheck) throw unsupported(`the xz check ${flags.readUInt16BE()}`);
  const index: number[] = [];
  // A block starts with the size of its header in words, and the index with 0.
  for (let words = await input.exactly(1); words[0] !== 0; words = await input.exactly(1)) {
    const header = Buffer.concat([words, await input.exactly(words.readUInt8() * 4 + 3)]);
    if (!header.equals(seal(header.subarray(0, -4)))) throw invalidXz();
    const { filters, dictionaryCode } = chainOf([...header.subarray(1, -4)]);
    const sizes = { stored: 0, decoded: 0 };
    const check = startCheck();
    const decoded = decodedLzma2(input, dictionaryCode, seal, sizes);
    for await (const piece of filters.reduceRight((pieces, filter) => filter(pieces), decoded)) {
      check.update(piece);
      yield piece;
    }
    const digest = check.digest();
    const ending = Buffer.concat([paddingOf(sizes.stored), digest]);
    if (!ending.equals(await input.exactly(ending.length))) throw damaged("its xz data has a wrong checksum");
    index.push(header.length + sizes.stored + digest.length, sizes.decoded);
  }
  const trailer = trailerOf(seal, flags, index).subarray(1);
  if (!trailer.equals(await input.exactly(trailer.length))) throw invalidXz();
}

/** From the fields of a block's header. The last filter is always the compression. */
function chainOf(fields: number[]): { filters: Filter[]; dictionaryCode: number } {
  const flags = fields.shift() as number;
  if (flags & RESERVED_FLAGS) throw invalidXz();
  for (const flag of HAS_SIZE_FLAGS) if (flags & flag) takeNumber(fields); // The index repeats these.
  const filters = Array.from({ length: flags & 3 }, () =>
    filterOf(takeNumber(fields), Buffer.from(fields.splice(0, takeNumber(fields)))),
  );
  const [id, length, dictionaryCode] = fields;
  if (id !== LZMA2 || length !== 1 || dictionaryCode === undefined) throw invalidXz();
  return { filters, dictionaryCode };
}
