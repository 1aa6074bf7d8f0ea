// Where a zip lies in a file that also holds something before or after it. yauzl allows for neither.
import type { StoredFile } from "../stored-file.js";

const END_MAGIC = "PK\x05\x06";
const END_BYTES = 22;
export const ENTRY_MAGIC = "PK\x01\x02";
const LOCATOR_MAGIC = "PK\x06\x07";
const LOCATOR_BYTES = 20;
const ZIP64_END_MAGIC = "PK\x06\x06";
const ZIP64_END_BYTES = 56;
/** The longest comment, and as much again for what follows it. */
const SEARCHED_BYTES = 128 * 1024;

export interface Extent {
  /** Where the zip's offsets count from: after a stub that was simply put before it, and otherwise 0. */
  start: number;
  end: number;
}

/** Nothing unless an end record near the end of the file leads to a directory. */
export async function extentOfZip(file: StoredFile): Promise<Extent | undefined> {
  const from = Math.max(0, (await file.size()) - SEARCHED_BYTES);
  const tail = await file.read(from, SEARCHED_BYTES);
  for (let at = tail.lastIndexOf(END_MAGIC); at >= 0; at = tail.subarray(0, at).lastIndexOf(END_MAGIC)) {
    if (at + END_BYTES > tail.length) continue;
    const end = at + END_BYTES + tail.readUInt16LE(at + 20);
    const start = end <= tail.length ? await startOf(file, from + at, tail.subarray(at)) : -1;
    if (start >= 0) return { start, end: from + end };
  }
  return undefined;
}

/** How far the directory is from where the end `record` says. Below 0 if there is none. */
async function startOf(file: StoredFile, position: number, record: Buffer): Promise<number> {
  const locator = position - LOCATOR_BYTES;
  if (await holds(file, locator, LOCATOR_MAGIC)) {
    const stated = Number((await file.read(locator, LOCATOR_BYTES)).readBigUInt64LE(8));
    const actual = locator - ZIP64_END_BYTES;
    return (await holds(file, actual, ZIP64_END_MAGIC)) ? actual - stated : -1;
  }
  const actual = position - record.readUInt32LE(12);
  return (await holds(file, actual, ENTRY_MAGIC)) ? actual - record.readUInt32LE(16) : -1;
}

async function holds(file: StoredFile, position: number, magic: string): Promise<boolean> {
  return position >= 0 && (await file.read(position, magic.length)).toString("latin1") === magic;
}
