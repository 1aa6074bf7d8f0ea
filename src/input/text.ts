import { isUtf8 } from "node:buffer";
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { type ErrorCode, hasCode, type Place, RinstallError, systemError } from "../errors.js";
import { whenReady } from "../os/descriptors.js";

export const MIB = 1024 * 1024;
export const MAX_INPUT_BYTES = 8 * MIB;

/** A decoded input file, with LF line ends. */
export interface TextFile {
  /** How messages name the file. */
  name: string;
  text: string;
  /** Some bytes were not UTF-8 and now read U+FFFD. Harmless in a comment, an error in a value. */
  lossy: boolean;
  /** Its lines may hold secrets, so errors must not show them. */
  secret?: boolean;
}

/** Reads any file of ours or the user's; nothing if it does not exist. */
export function readTextFile(path: string, name: string = path, limit: number = MAX_INPUT_BYTES): TextFile | undefined {
  try {
    // Without blocking, or a FIFO that nobody writes to would hang the command.
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      return decodeText(readUpTo(fd, limit + 1), name, limit);
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return undefined;
    throw systemError(`read ${name}`, error);
  }
}

export function readStandardInput(): TextFile {
  return decodeText(readUpTo(0, MAX_INPUT_BYTES + 1), "stdin");
}

export function decodeText(bytes: Buffer, name: string, limit: number = MAX_INPUT_BYTES): TextFile {
  assertSize(name, bytes.length, limit);
  const encoding = encodingOf(bytes, name);
  const decoded = encoding === "utf-8" ? bytes.toString() : new TextDecoder(encoding).decode(bytes);
  // Old Windows tools end a file with Ctrl-Z, and joining files can leave several byte-order marks.
  const text = (decoded.includes("\r") ? decoded.replace(/\r{1,2}\n|\r/g, "\n") : decoded).replace(/^\uFEFF+/, "");
  return {
    name,
    text: text.endsWith("\x1a") ? text.slice(0, -1) : text,
    lossy: encoding === "utf-8" && !isUtf8(bytes),
  };
}

export function assertSize(name: string, size: number, limit: number = MAX_INPUT_BYTES): void {
  if (size <= limit) return;
  throw new RinstallError("limit-exceeded", `${name} is larger than the limit of ${limit / MIB} MiB`, {
    hint: "check that this is the right file, or split it",
  });
}

const lineStarts = new WeakMap<TextFile, number[]>();

export function placeAt(file: TextFile, offset: number): Place {
  const starts = lineStarts.get(file) ?? [0, ...Array.from(file.text.matchAll(/\n/g), (end) => end.index + 1)];
  lineStarts.set(file, starts);
  let [low, high] = [0, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((starts[middle] as number) <= offset) low = middle;
    else high = middle;
  }
  const start = starts[low] as number;
  const text = file.secret ? undefined : file.text.slice(start, (starts[low + 1] ?? file.text.length + 1) - 1);
  return { file: file.name, line: low + 1, column: offset - start + 1, text };
}

export function errorAt(
  file: TextFile,
  offset: number,
  message: string,
  hint: string,
  code: ErrorCode = "invalid-input",
): RinstallError {
  return new RinstallError(code, message, { place: placeAt(file, offset), hint });
}

/** Refuses a value in which undecodable bytes were replaced: its code page would be a guess. */
export function assertDecoded(file: TextFile, value: string, offset: number): void {
  if (!file.lossy || !value.includes("\uFFFD")) return;
  throw errorAt(file, offset, "this value is not valid UTF-8", `save ${file.name} as UTF-8`);
}

function encodingOf(bytes: Buffer, name: string): "utf-8" | "utf-16le" | "utf-16be" {
  const head = bytes.toString("hex", 0, 4);
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(head)) {
    throw new RinstallError("invalid-input", `${name} is UTF-32 or binary data`, { hint: "save it as UTF-8 text" });
  }
  // Without a mark, UTF-16 shows in the zero byte beside the first, ASCII, character.
  if (/^(fffe|..00)/.test(head)) return "utf-16le";
  return /^(feff|00..)/.test(head) ? "utf-16be" : "utf-8";
}

/** Reads in pieces, because a pipe or device has no size to check beforehand. */
function readUpTo(fd: number, most: number): Buffer {
  const pieceSize = Math.min(most, fstatSync(fd).size + 4096);
  const pieces: Buffer[] = [];
  for (let total = 0; total < most; ) {
    const piece = Buffer.allocUnsafe(pieces.length === 0 ? pieceSize : 4096);
    const length = whenReady(() => readSync(fd, piece));
    if (length === 0) break;
    pieces.push(piece.subarray(0, length));
    total += length;
  }
  return pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces);
}

/** For JSON that a program wrote; nothing if it is not JSON after all. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
