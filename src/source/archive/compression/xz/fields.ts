// The small parts that the xz container is made of.
import { createCRC32 } from "hash-wasm";
import { damaged } from "../../failures.js";

/** Puts a CRC-32 after the bytes, as xz does for each of its headers. */
export type Seal = (bytes: Buffer) => Buffer;

export const XZ_MAGIC = Buffer.from("fd377a585a00", "hex");

export function invalidXz(): Error {
  return damaged("its xz data is invalid");
}

export async function createSeal(): Promise<Seal> {
  const crc = await createCRC32();
  return (bytes) => Buffer.concat([bytes, Buffer.from(crc.init().update(bytes).digest("binary")).reverse()]);
}

export function paddingOf(length: number): Buffer {
  return Buffer.alloc(-length & 3);
}

/** Seven bits in each byte, the lowest first. */
function bytesOfNumber(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...bytesOfNumber(Math.floor(value / 128))];
}

/** Takes one such number from the front. */
export function takeNumber(bytes: number[]): number {
  const byte = bytes.shift();
  if (byte === undefined) throw invalidXz();
  return byte < 128 ? byte : byte - 128 + 128 * takeNumber(bytes);
}

/** The index and footer of a stream. `sizes` has two for each block: stored without padding, and decoded. */
export function trailerOf(seal: Seal, flags: Buffer, sizes: readonly number[]): Buffer {
  const records = Buffer.from([0, sizes.length / 2, ...sizes].flatMap(bytesOfNumber));
  const index = seal(Buffer.concat([records, paddingOf(records.length)]));
  const fields = Buffer.concat([Buffer.alloc(4), flags]);
  fields.writeUInt32LE(index.length / 4 - 1);
  return Buffer.concat([index, seal(fields).subarray(-4), fields, Buffer.from("YZ")]);
}
