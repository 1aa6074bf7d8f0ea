// The filters that xz may apply before it compresses. Those for machine code make the targets of calls absolute.
import { unsupported } from "../../failures.js";
import { invalidXz } from "./fields.js";

/** Undoes a filter in place, and tells how many bytes are final. `position` is that of the first in its block. */
type Undo = (bytes: Buffer, position: number) => number;
export type Filter = (pieces: AsyncIterable<Buffer>) => AsyncGenerator<Buffer>;

const DELTA = 3;
const BRANCH_FILTERS: Record<number, () => Undo> = { 4: x86, 7: () => eachWord(arm), 10: () => eachWord(arm64) };
const OTHER_FILTERS: Record<number, string> = { 5: "PowerPC", 6: "IA-64", 8: "ARM-Thumb", 9: "SPARC", 11: "RISC-V" };

export function filterOf(id: number, properties: Buffer): Filter {
  if (id === DELTA && properties.length === 1) return (pieces) => undoing(pieces, delta(properties.readUInt8() + 1), 0);
  const create = BRANCH_FILTERS[id];
  if (!create) throw unsupported(`the xz filter ${OTHER_FILTERS[id] ?? id}`);
  if (properties.length !== 0 && properties.length !== 4) throw invalidXz();
  return (pieces) => undoing(pieces, create(), properties.length && properties.readUInt32LE());
}

async function* undoing(pieces: AsyncIterable<Buffer>, undo: Undo, start: number): AsyncGenerator<Buffer> {
  let position = start;
  let rest = Buffer.alloc(0);
  for await (const piece of pieces) {
    const bytes = Buffer.concat([rest, piece]);
    const done = undo(bytes, position);
    position += done;
    rest = bytes.subarray(done);
    if (done > 0) yield bytes.subarray(0, done);
  }
  if (rest.length > 0) yield rest;
}

function delta(distance: number): Undo {
  const history = new Uint8Array(distance);
  return (bytes, position) => {
    for (let at = 0, slot = position % distance; at < bytes.length; at++, slot = (slot + 1) % distance) {
      bytes[at] = history[slot] = ((bytes[at] as number) + (history[slot] as number)) & 0xff;
    }
    return bytes.length;
  };
}

function eachWord(convert: (word: number, position: number) => number): Undo {
  return (bytes, position) => {
    const end = bytes.length & ~3;
    for (let at = 0; at < end; at += 4) bytes.writeInt32LE(convert(bytes.readInt32LE(at), position + at), at);
    return end;
  };
}

function arm(word: number, position: number): number {
  const isCall = word >>> 24 === 0xeb;
  return isCall ? (word & 0xff000000) | ((word - ((position + 8) >>> 2)) & 0xffffff) : word;
}

function arm64(word: number, position: number): number {
  const isCall = word >>> 26 === 0x25;
  if (isCall) return 0x94000000 | ((word - (position >>> 2)) & 0x3ffffff);
  const isPageAddress = ((word >>> 24) & 0x9f) === 0x90;
  const stored = ((word >>> 29) & 3) | ((word >>> 3) & 0x1ffffc);
  const isNear = ((stored + 0x20000) & 0x1c0000) === 0;
  if (!isPageAddress || !isNear) return word;
  const page = stored - (position >>> 12);
  return (word & 0x9000001f) | ((page & 3) << 29) | ((page & 0x3fffc) << 3) | (-(page & 0x20000) & 0xe00000);
}

function x86(): Undo {
  const isSign = (byte: number | undefined): boolean => byte === 0 || byte === 0xff;
  let previous = Number.NEGATIVE_INFINITY;
  /** A bit for each of the last three bytes that looked like a call or jump, but was left as it is. */
  let passed = 0;
  return (bytes, position) => {
    let at = 0;
    for (; at + 4 < bytes.length; at++) {
      if (((bytes[at] as number) & 0xfe) !== 0xe8) continue;
      const gap = position + at - previous;
      previous = position + at;
      passed = gap > 3 ? 0 : (passed << (gap - 1)) & 7;
      const back = 32 - Math.clz32(passed);
      const isAmbiguous = passed !== 0 && ((passed & (passed - 1)) !== 0 || isSign(bytes[at + 4 - back]));
      if (isAmbiguous || !isSign(bytes[at + 4])) {
        passed = (passed << 1) | 1;
        continue;
      }
      const next = position + at + 5;
      let target = (bytes.readInt32LE(at + 1) - next) | 0;
      if (passed !== 0 && isSign((target >>> (24 - 8 * back)) & 0xff)) {
        target = ((target ^ (-1 >>> (8 * back))) - next) | 0;
      }
      bytes.writeInt32LE((target << 7) >> 7, at + 1);
      at += 4;
    }
    return at;
  };
}
