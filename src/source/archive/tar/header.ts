import { damaged } from "../failures.js";

export const TAR_BLOCK = 512;
const [CHECKSUM_START, CHECKSUM_END] = [148, 156];
const SPACE = 0x20;
const SLASH = Buffer.from("/");

export interface Header {
  block: Buffer;
  /** The type, as the one character that stands for it. */
  flag: string;
  isGnu: boolean;
  path: Buffer;
  linkTarget: Buffer;
  mode: number;
  size: number;
  /** In milliseconds. */
  mtime: number;
}

/** Reads a header of the v7, ustar or GNU layout. Nothing if the checksum shows that the block is none. */
export function headerOf(block: Buffer): Header | undefined {
  if (block.length < TAR_BLOCK || !hasRightChecksum(block)) return undefined;
  const magic = block.toString("latin1", 257, 263);
  const name = untilNul(block, 0, 100);
  // GNU keeps other things where ustar has the start of a long path.
  const hasPrefix = magic === "ustar\0" && block[345] !== 0;
  return {
    block,
    flag: String.fromCharCode(block[156] as number),
    isGnu: magic === "ustar ",
    path: hasPrefix ? Buffer.concat([untilNul(block, 345, 500), SLASH, name]) : name,
    linkTarget: untilNul(block, 157, 257),
    mode: countAt(block, 100, 8) & 0o7777,
    size: countAt(block, 124, 12),
    mtime: numberAt(block, 136, 12) * 1000,
  };
}

/** Any one sign will do, so that a tar with a damaged header is still taken for a tar. */
export function resemblesTar(start: Buffer): boolean {
  const header = start.toString("latin1", 0, TAR_BLOCK);
  const isNumber = (offset: number): boolean => /^[ 0-7]{5}[0-7][ 0-7\0]?[ \0]$/.test(header.slice(offset, offset + 8));
  // A script may hold such text by chance, but no NUL. An ELF or Mach-O header holds no such text.
  const hasField = header.includes("\0") && (isNumber(100) || isNumber(148) || header.startsWith("ustar", 257));
  return (hasField && !header.startsWith("\x7fELF")) || /^\0{512}$/.test(header);
}

export function untilNul(bytes: Buffer, start: number = 0, end: number = bytes.length): Buffer {
  let at = start;
  while (at < end && bytes[at] !== 0) at++;
  return bytes.subarray(start, at);
}

export function paddingAfter(size: number): number {
  return (TAR_BLOCK - (size % TAR_BLOCK)) % TAR_BLOCK;
}

export function countAt(block: Buffer, start: number, length: number): number {
  const count = numberAt(block, start, length);
  if (count >= 0) return count;
  throw damaged("a header holds an invalid number");
}

/** Octal, or with the top bit set, two's complement in base 256. NaN if it is neither. */
function numberAt(block: Buffer, start: number, length: number): number {
  const first = block[start] as number;
  if (first & 0x80) {
    return block.subarray(start + 1, start + length).reduce((sum, byte) => sum * 256 + byte, (first << 25) >> 25);
  }
  const digits = /^ *([0-7]*) *(\0|$)/.exec(block.toString("latin1", start, start + length))?.[1];
  return digits === undefined ? Number.NaN : Number.parseInt(digits || "0", 8);
}

function hasRightChecksum(block: Buffer): boolean {
  let [sum, highBytes] = [0, 0];
  for (let at = 0; at < TAR_BLOCK; at++) {
    const byte = at >= CHECKSUM_START && at < CHECKSUM_END ? SPACE : (block[at] as number);
    sum += byte;
    highBytes += byte >> 7;
  }
  const stored = numberAt(block, CHECKSUM_START, CHECKSUM_END - CHECKSUM_START);
  // Some old programs added the bytes up as signed.
  return stored === sum || stored === sum - 256 * highBytes;
}
