// Each xz stream ends in an index of its blocks, so the decoded size can be read from the end of the file.
import { MIB } from "../../../../input/text.js";
import type { StoredFile } from "../../stored-file.js";
import { createSeal } from "./fields.js";

/** Of a stream's header, and of its footer. */
const FRAME_BYTES = 12;
const CRC_BYTES = 4;
const MAX_INDEX_BYTES = 16 * MIB;
const MAX_STEPS = 100_000;

/** Stops at whatever is not in order, which decoding will name. */
export async function statedSizeOfXz(file: StoredFile): Promise<number> {
  const seal = await createSeal();
  let [end, total] = [await file.size(), 0];
  for (let steps = 0; end >= 2 * FRAME_BYTES && steps < MAX_STEPS; steps++) {
    const footer = await file.read(end - FRAME_BYTES, FRAME_BYTES);
    if (footer.toString("hex", 8) === "00000000") {
      end -= 4; // Padding between streams.
      continue;
    }
    if (footer.toString("latin1", 10) !== "YZ") break;
    const length = (footer.readUInt32LE(CRC_BYTES) + 1) * 4;
    end -= FRAME_BYTES + length;
    if (end < 0 || length > MAX_INDEX_BYTES) break;
    const index = await file.read(end, length);
    const records = index.subarray(0, -CRC_BYTES);
    if (!index.equals(seal(records))) break;
    // A zero and the count come first, and zeros last. Between them, each block has its stored and its decoded size.
    const numbers = numbersOf(records);
    for (let at = 2; at + 1 < numbers.length; at += 2) {
      end -= Math.ceil((numbers[at] as number) / 4) * 4;
      total += numbers[at + 1] as number;
    }
    end -= FRAME_BYTES;
  }
  return total;
}

/** Seven bits in each byte, the lowest first. */
function numbersOf(bytes: Buffer): number[] {
  const numbers: number[] = [];
  let [value, weight] = [0, 1];
  for (const byte of bytes) {
    value += (byte & 127) * weight;
    weight *= 128;
    if (byte >= 128) continue;
    numbers.push(value);
    [value, weight] = [0, 1];
  }
  return numbers;
}
