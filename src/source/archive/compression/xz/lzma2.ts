import { XzReadableStream } from "xz-decompress";
import { RinstallError } from "../../../../errors.js";
import { beyondLimit } from "../../failures.js";
import type { Input } from "../../stream-input.js";
import { invalidXz, paddingOf, type Seal, trailerOf, XZ_MAGIC } from "./fields.js";

export const LZMA2 = 0x21;
/** 64 MiB, that of `xz -9`, and the most that the library takes. */
const MAX_DICTIONARY_CODE = 28;
const NO_CHECK = Buffer.alloc(2);

interface BlockSizes {
  stored: number;
  decoded: number;
}

/** Decodes the data of one block, which the library gets as a whole stream with no filter or check. Fills in `sizes`. */
export async function* decodedLzma2(
  input: Input,
  dictionaryCode: number,
  seal: Seal,
  sizes: BlockSizes,
): AsyncGenerator<Buffer> {
  async function* asStream(): AsyncGenerator<Buffer> {
    // Data that asks for a larger dictionary often does not reach that far back.
    const header = seal(Buffer.from([2, 0, LZMA2, 1, Math.min(dictionaryCode, MAX_DICTIONARY_CODE), 0, 0, 0]));
    yield Buffer.concat([XZ_MAGIC, seal(NO_CHECK), header]);
    yield* chunksOf(input, sizes);
    const trailer = trailerOf(seal, NO_CHECK, [header.length + sizes.stored, sizes.decoded]);
    yield Buffer.concat([paddingOf(sizes.stored), trailer]);
  }

  const source = asStream();
  const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
    const { done, value } = await source.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  const reader = new XzReadableStream(new ReadableStream({ pull }, { highWaterMark: 0 })).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (next.value.length > 0) yield Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
    }
  } catch (error) {
    if (error instanceof RinstallError) throw error;
    if (dictionaryCode <= MAX_DICTIONARY_CODE) throw invalidXz();
    throw beyondLimit("an xz dictionary larger than the limit of 64 MiB");
  } finally {
    // The library decodes one stream at a time, and must hear that this one is over.
    await reader.cancel().catch(() => {});
  }
}

/** Each chunk states its sizes, so the end of the data is found without decoding it. */
async function* chunksOf(input: Input, sizes: BlockSizes): AsyncGenerator<Buffer> {
  for (let control = -1; control !== 0; ) {
    control = (await input.exactly(1)).readUInt8();
    const parts: Buffer[] = [Buffer.of(control)];
    if (control >= 0x80) {
      const fields = await input.exactly(control >= 0xc0 ? 5 : 4);
      sizes.decoded += ((control & 0x1f) << 16) + fields.readUInt16BE() + 1;
      parts.push(fields, await input.exactly(fields.readUInt16BE(2) + 1));
    } else if (control === 1 || control === 2) {
      const fields = await input.exactly(2);
      sizes.decoded += fields.readUInt16BE() + 1;
      parts.push(fields, await input.exactly(fields.readUInt16BE() + 1));
    } else if (control !== 0) throw invalidXz();
    const chunk = Buffer.concat(parts);
    sizes.stored += chunk.length;
    yield chunk;
  }
}
