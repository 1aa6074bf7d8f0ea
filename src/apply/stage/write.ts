// Creating one staged file. Nothing here ever opens an existing name for writing.
import {
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  futimesSync,
  lchownSync,
  linkSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  type Stats,
  symlinkSync,
} from "node:fs";
import { RinstallError, tolerating } from "../../errors.js";
import type { Write } from "../../plan/types.js";
import type { Hasher } from "../../record/checksum.js";
import { NO_HARD_LINK, withoutModes, writeFully } from "../files.js";

export interface Written {
  stats: Pick<Stats, "ino" | "size" | "mtimeMs" | "ctimeMs">;
  checksum?: string;
  /** Only a regular file can be opened to flush it. */
  isRegular: boolean;
}

type Attributes = Pick<Write, "mode" | "owner">;

/** A new file, hashed as it is written. */
export class NewFile {
  private fd: number | undefined;

  constructor(
    location: string,
    private readonly attributes: Attributes,
    private readonly hasher?: Hasher,
  ) {
    // Until it has its owner, and its last byte, it grants no more than its final mode will.
    this.fd = openSync(location, "wx", attributes.mode & (attributes.owner ? 0o700 : 0o777));
    hasher?.reset();
  }

  write(bytes: Uint8Array): void {
    this.hasher?.update(bytes);
    writeFully(this.fd as number, bytes);
  }

  finish(times?: Pick<Stats, "atimeMs" | "mtimeMs">): Written {
    const fd = this.fd as number;
    const { mode, owner } = this.attributes;
    if (owner) withoutModes(() => fchownSync(fd, owner.uid, owner.gid));
    if (times) futimesSync(fd, times.atimeMs / 1000, times.mtimeMs / 1000);
    let stats = fstatSync(fd);
    if ((stats.mode & 0o7777) !== mode) {
      // Set-id bits are safe only for the owner they were meant for.
      const isOwnerKept = !owner || (owner.uid === stats.uid && owner.gid === stats.gid);
      withoutModes(() => fchmodSync(fd, isOwnerKept ? mode : mode & 0o777));
      stats = fstatSync(fd);
    }
    this.close();
    return { stats, checksum: this.hasher?.finish(), isRegular: true };
  }

  close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }
}

export function writeBytes(location: string, bytes: Uint8Array, attributes: Attributes, hasher?: Hasher): Written {
  const file = new NewFile(location, attributes, hasher);
  try {
    file.write(bytes);
    return file.finish();
  } finally {
    file.close();
  }
}

export function writeTexts(location: string, texts: Iterable<string>, attributes: Attributes): Written {
  const file = new NewFile(location, attributes);
  try {
    let pending = "";
    for (const text of texts) {
      pending += text;
      if (pending.length < 32 * 1024) continue;
      file.write(Buffer.from(pending));
      pending = "";
    }
    file.write(Buffer.from(pending));
    return file.finish();
  } finally {
    file.close();
  }
}

export function writeLink(location: string, target: string): Written {
  symlinkSync(target, location);
  return writtenAt(location);
}

const buffer = Buffer.allocUnsafeSlow(256 * 1024);

/** Copies a file that fits the buffer, in the fewest calls. Nothing if it does not, or its size changed. */
export function copySmall(
  source: string,
  location: string,
  attributes: Attributes & { size: number },
  hasher?: Hasher,
): Written | undefined {
  if (attributes.size >= buffer.length) return undefined;
  const input = openSync(source, constants.O_RDONLY);
  let length: number;
  try {
    length = readSync(input, buffer, 0, buffer.length, null);
  } finally {
    closeSync(input);
  }
  // A short read of the planned size is the end of the file.
  return length === attributes.size ? writeBytes(location, buffer.subarray(0, length), attributes, hasher) : undefined;
}

/** Copies a file, yielding the size of each full piece so that the caller can pause in a long one. */
export function* copyInPieces(
  source: string,
  location: string,
  attributes: Attributes,
  hasher?: Hasher,
  times?: Stats,
): Generator<number, Written> {
  const input = openSync(source, "r");
  let file: NewFile | undefined;
  try {
    file = new NewFile(location, attributes, hasher);
    for (let length = readSync(input, buffer); length > 0; length = readSync(input, buffer)) {
      file.write(buffer.subarray(0, length));
      if (length === buffer.length) yield length;
    }
    return file.finish(times);
  } finally {
    file?.close();
    closeSync(input);
  }
}

/** A hard link keeps everything about a file, even writes still to come. Across file systems, a copy must do. */
export function* preserve(original: string, location: string): Generator<number, Written> {
  if (linkTo(original, location)) return writtenAt(location);
  const stats = lstatSync(original);
  const { uid, gid } = stats;
  if (!stats.isFile()) {
    throw new RinstallError("conflict", `cannot set aside ${original}: it is a socket, device or FIFO`, {
      hint: "move it away",
    });
  }
  return yield* copyInPieces(original, location, { mode: stats.mode & 0o7777, owner: { uid, gid } }, undefined, stats);
}

/** Gives a file a second name; false where that is refused. A symlink can always be made again instead. */
export function linkTo(original: string, location: string): boolean {
  const stats = lstatSync(original);
  // Outside Linux, link(2) may follow a symlink.
  const mayLink = process.platform === "linux" || !stats.isSymbolicLink();
  if (mayLink && tolerating(NO_HARD_LINK, () => [linkSync(original, location)])) return true;
  if (!stats.isSymbolicLink()) return false;
  symlinkSync(readlinkSync(original, "buffer"), location);
  withoutModes(() => lchownSync(location, stats.uid, stats.gid));
  return true;
}

function writtenAt(location: string): Written {
  const stats = lstatSync(location);
  return { stats, isRegular: stats.isFile() };
}
