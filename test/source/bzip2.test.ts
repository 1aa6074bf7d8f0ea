import { expect, test } from "vitest";
import { decodedBzip2 } from "../../src/source/archive/compression/bzip2.js";

const bitsOf = (value, count) => value.toString(2).padStart(count, "0");
const [RUN_A, RUN_B, END] = ["00", "01", "10"];

/** A block with one byte value in use, and two tables that give each of the three symbols two bits. */
function blockOf(symbols) {
  const start = [...Buffer.from("BZh91AY&SY")].map((byte) => bitsOf(byte, 8)).join("");
  const checksumAndOrigin = bitsOf(0, 32 + 1 + 24);
  const bytesInUse = bitsOf(0x8000, 16).repeat(2);
  const tables = `${bitsOf(2, 3)}${bitsOf(3, 15)}000${`${bitsOf(2, 5)}000`.repeat(2)}`;
  const bits = `${start}${checksumAndOrigin}${bytesInUse}${tables}${symbols}${END}${bitsOf(0, 64)}`;
  return Buffer.from(bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2)));
}

// The library adds a run's length up in 32 bits, and would count down for ever from one below zero.
test.each([RUN_A, RUN_B])("a run whose length overflows is refused, with the symbol %s", async (symbol) => {
  for (const count of [30, 31, 32, 33, 63, 64, 65]) {
    const stored = (async function* () {
      yield blockOf(symbol.repeat(count));
    })();
    await expect(decodedBzip2(stored).next()).rejects.toThrow("its bzip2 data is invalid");
  }
});
