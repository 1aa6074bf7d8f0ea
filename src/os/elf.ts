// The few facts of an ELF file that decide where it can run.

import { closeSync, openSync, readSync } from "node:fs";

export interface ElfHeader {
  machine: number;
  bits: 32 | 64;
  isBigEndian: boolean;
  flags: number;
  /** A program or a shared library, and no mere object. */
  isLoadable: boolean;
}

export interface ElfLinks {
  interpreter?: string;
  soname?: string;
  needed: string[];
  runPaths: string[];
}

type Read = (offset: number, length: number) => Buffer;

export const ELF_MAGIC = "\x7fELF";
const HEADER_BYTES = 64;
const [LOAD, DYNAMIC, INTERPRETER] = [1, 2, 3];
const [NEEDED, STRINGS, SONAME, RPATH, RUNPATH] = [1, 5, 14, 15, 29];
/** More than any real table or name, so that a damaged file costs nothing. */
const [MAX_TABLE_BYTES, MAX_TEXT_BYTES] = [65_536, 4096];

export function elfHeaderOf(head: Buffer): ElfHeader | undefined {
  if (head.length < 52 || head.toString("latin1", 0, 4) !== ELF_MAGIC) return undefined;
  const [bits, isBigEndian] = [head[4] === 2 ? (64 as const) : (32 as const), head[5] === 2];
  const at = (offset: number, size: number): number => numberAt(head, offset, size, isBigEndian);
  return {
    machine: at(18, 2),
    bits,
    isBigEndian,
    flags: at(bits === 64 ? 48 : 36, 4),
    isLoadable: [2, 3].includes(at(16, 2)),
  };
}

/** What the dynamic loader would read. Nothing for any other file. */
export function elfLinksOf(read: Read): ElfLinks | undefined {
  const head = read(0, HEADER_BYTES);
  const header = elfHeaderOf(head);
  if (!header?.isLoadable) return undefined;
  const word = header.bits / 8;
  const at = (bytes: Buffer, offset: number, size: number = word): number =>
    numberAt(bytes, offset, size, header.isBigEndian);
  const rowsOf = (offset: number, length: number, size: number): Buffer[] => {
    const table = read(offset, Math.min(length, MAX_TABLE_BYTES));
    return Array.from({ length: size ? Math.floor(table.length / size) : 0 }, (_, row) => table.subarray(row * size));
  };
  const textAt = (offset: number): string => read(offset, MAX_TEXT_BYTES).toString().split("\0", 1)[0] as string;

  const [rowSize, count] = [at(head, 30 + 3 * word, 2), at(head, 32 + 3 * word, 2)];
  const segments = rowsOf(at(head, 24 + word), rowSize * count, rowSize).map((row) => ({
    type: at(row, 0, 4),
    offset: at(row, word),
    address: at(row, 2 * word),
    size: at(row, 4 * word),
  }));
  const [interpreter, dynamic] = [INTERPRETER, DYNAMIC].map((wanted) => segments.find(({ type }) => type === wanted));
  const tags = dynamic
    ? rowsOf(dynamic.offset, dynamic.size, 2 * word).map((row) => [at(row, 0), at(row, word)] as const)
    : [];
  const strings = tags.find(([tag]) => tag === STRINGS)?.[1] ?? -1;
  const home = segments.find(
    ({ type, address, size }) => type === LOAD && address <= strings && strings < address + size,
  );
  const textsOf = (...wanted: number[]): string[] =>
    home
      ? tags
          .filter(([tag]) => wanted.includes(tag))
          .map(([, value]) => textAt(strings - home.address + home.offset + value))
      : [];
  return {
    interpreter: interpreter && textAt(interpreter.offset),
    soname: textsOf(SONAME)[0],
    needed: textsOf(NEEDED),
    runPaths: textsOf(RPATH, RUNPATH).flatMap((paths) => paths.split(":")),
  };
}

export function elfLinksAt(location: string): ElfLinks | undefined {
  const fd = openSync(location, "r");
  try {
    return elfLinksOf((offset, length) => {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(
        0,
        Number.isSafeInteger(offset) && offset >= 0 ? readSync(fd, bytes, 0, length, offset) : 0,
      );
    });
  } finally {
    closeSync(fd);
  }
}

/** 0 beyond the end. */
function numberAt(bytes: Buffer, offset: number, size: number, isBigEndian: boolean): number {
  if (offset + size > bytes.length) return 0;
  if (size === 8) return Number(isBigEndian ? bytes.readBigUInt64BE(offset) : bytes.readBigUInt64LE(offset));
  return isBigEndian ? bytes.readUIntBE(offset, size) : bytes.readUIntLE(offset, size);
}
