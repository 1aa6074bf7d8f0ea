import { damaged } from "../failures.js";

/** bsdtar fills what it writes to a pipe up with zeros. Data after them may be a stream whose start was wiped out. */
export async function skipPadding(start: Buffer, rest: AsyncIterable<Buffer>): Promise<void> {
  assertZeros(start);
  for await (const piece of rest) assertZeros(piece);
}

function assertZeros(bytes: Buffer): void {
  if (bytes.some((byte) => byte !== 0)) throw damaged("it has other data after its padding");
}
