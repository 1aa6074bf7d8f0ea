// A member's content is stored whole, or, for a sparse file, as stretches of data with holes between them.

import { beyondLimit, damaged, unsupported } from "../failures.js";
import type { Input } from "../stream-input.js";
import { countAt, type Header, paddingAfter, TAR_BLOCK } from "./header.js";
import { decimalOf, type PaxSparse } from "./pax.js";

const MAX_STRETCHES = 1_000_000;
const HOLE_PIECE_BYTES = 256 * 1024;
const GNU_ENTRY_BYTES = 24;

export interface Stretches {
  /** The offset and the length of each, in turn. */
  map: number[];
  /** Of the whole file. */
  size: number;
  /** The bytes of data still to come from the archive. */
  stored: number;
}

/** GNU's own format has four entries in the header, and the others in blocks that follow it. */
export async function gnuStretches(input: Input, { block, isGnu }: Header, stored: number): Promise<Stretches> {
  if (!isGnu) throw unsupported("the sparse format of star");
  const map: number[] = [];
  for (let entries = block.subarray(386, 483); ; entries = (await input.exactly(TAR_BLOCK)).subarray(0, 505)) {
    for (let at = 0; at + GNU_ENTRY_BYTES < entries.length && entries[at] !== 0; at += GNU_ENTRY_BYTES) {
      map.push(countAt(entries, at, 12), countAt(entries, at + 12, 12));
    }
    assertFewEnough(map.length / 2);
    const isContinued = entries.at(-1) !== 0;
    if (!isContinued) return checked({ map, size: countAt(block, 483, 12), stored });
  }
}

export async function paxStretches(input: Input, sparse: PaxSparse, stored: number): Promise<Stretches> {
  const { major = 0, minor = 0, size, map } = sparse;
  if (major > 1 || minor > 1 - major) throw unsupported(`the sparse format ${major}.${minor}`);
  if (size === undefined) throw damaged("a sparse file has no size");
  assertFewEnough(map.length / 2);
  return checked(major === 0 ? { map, size, stored } : { ...(await leadingMap(input, stored)), size });
}

/** Streams the file with its holes filled, and leaves the input at the next header. */
export async function* contentOf(input: Input, { map, size, stored }: Stretches): AsyncGenerator<Buffer> {
  let position = 0;
  for (let at = 0; at <= map.length; at += 2) {
    const start = map[at] ?? size;
    for (; position < start; position += HOLE_PIECE_BYTES) yield zeros(start - position);
    const end = start + (map[at + 1] ?? 0);
    for (position = start; position < end; ) {
      const piece = await input.some(end - position);
      position += piece.length;
      yield piece;
    }
  }
  await input.skip(paddingAfter(stored));
}

let hole: Buffer | undefined;

function zeros(most: number): Buffer {
  hole ??= Buffer.alloc(HOLE_PIECE_BYTES);
  return hole.subarray(0, most);
}

/** Version 1.0: the number of stretches and then the map, one number a line, padded to whole blocks. */
async function leadingMap(input: Input, total: number): Promise<Omit<Stretches, "size">> {
  const map: number[] = [];
  let count: number | undefined;
  let unfinished = "";
  for (let stored = total - TAR_BLOCK; stored >= 0 && unfinished.length < TAR_BLOCK; stored -= TAR_BLOCK) {
    const lines = (unfinished + (await input.exactly(TAR_BLOCK)).toString("latin1")).split("\n");
    unfinished = lines.pop() as string;
    for (const line of lines) {
      if (count === undefined) count = decimalOf(line);
      else map.push(decimalOf(line));
      assertFewEnough(count);
      if (map.length === 2 * count) return { map, stored };
    }
  }
  throw damaged("the map of a sparse file does not end");
}

function checked(stretches: Stretches): Stretches {
  const { map, size, stored } = stretches;
  let [end, data] = [0, 0];
  let isInOrder = map.length % 2 === 0;
  for (let at = 0; isInOrder && at < map.length; at += 2) {
    const [start, length] = [map[at] as number, map[at + 1] as number];
    isInOrder = start >= end;
    end = start + length;
    data += length;
  }
  if (isInOrder && end <= size && data === stored) return stretches;
  throw damaged("the map of a sparse file does not fit its content");
}

function assertFewEnough(count: number): void {
  if (count <= MAX_STRETCHES) return;
  throw beyondLimit(`a sparse file in more than the limit of ${MAX_STRETCHES} pieces`);
}
