// Creating one staged file. Nothing here ever opens an existing name for writing.

import {
  closeSync,
  constants,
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
import type { Access } from "../../plan/access.js";
import type { Hasher } from "../../record/checksum.js";
import { NO_HARD_LINK, withoutModes, writeFully } from "../files.js";
import { applyMetadata, type Metadata } from "./metadata.js";

export interface Written {
  stats: Pick<Stats, "ino" | "size" | "mtimeMs" | "ctimeMs">;
  checksum?: string;
  /** Only a regular file can be opened to flush it. */
  isRegular: boolean;
  /** The extended attributes that the file system refused. */
  refused?: string[];
}

/** A new file, hashed as it is written. */
export class NewFile {
  private fd: number | undefined;

  constructor(
    private readonly location: string,
    private readonly metadata: Metadata,
    private readonly hasher?: Hasher,
  ) {
    const { mode, owner, attributes } = metadata;
    // Until it has its owner, its ACL and its last byte, it grants no more than it will in the end.
    this.fd = openSync(location, "wx", owner || attributes ? 0o600 : mode & 0o777);
    hasher?.reset();
  }

  write(bytes: Uint8Array): void {
    this.hasher?.update(bytes);
    writeFully(this.fd as number, bytes);
  }

  finish(): Written {
    const applied = applyMetadata(this.fd as number, this.location, this.metadata);
    this.close();
    return { ...applied, checksum: this.hasher?.finish(), isRegular: true };
  }

  close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }
}

export function writeBytes(location: string, bytes: Uint8Array, metadata: Metadata, hasher?: Hasher): Written {
  const file = new NewFile(location, metadata, hasher);
  try {
    file.write(bytes);
    return file.finish();
  } finally {
    file.close();
  }
}

export function writeTexts(location: string, texts: Iterable<string>, metadata: Metadata): Written {
  const file = new NewFile(location, metadata);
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
  metadata: Metadata & { size: number },
  hasher?: Hasher,
): Written | undefined {
  if (metadata.size >= buffer.length) return undefined;
  const input = openSync(source, constants.O_RDONLY);
  let length: number;
  try {
    length = readSync(input, buffer, 0, buffer.length, null);
  } finally {
    closeSync(input);
  }
  // A short read of the planned size is the end of the file.
  return length === metadata.size ? writeBytes(location, buffer.subarray(0, length), metadata, hasher) : undefined;
}

/** Copies a file, yielding the size of each full piece so that the caller can pause in a long one. */
export function* copyInPieces(
  source: string,
  location: string,
  metadata: Metadata,
  hasher?: Hasher,
): Generator<number, Written> {
  const input = openSync(source, "r");
  let file: NewFile | undefined;
  try {
    file = new NewFile(location, metadata, hasher);
    for (let length = readSync(input, buffer); length > 0; length = readSync(input, buffer)) {
      file.write(buffer.subarray(0, length));
      if (length === buffer.length) yield length;
    }
    return file.finish();
  } finally {
    file?.close();
    closeSync(input);
  }
}

/** A hard link keeps everything about a file, even writes still to come. Across file systems, a copy must do. */
export function* preserve(
  original: string,
  location: string,
  accessOf: (original: string, stats: Stats) => Access,
): Generator<number, Written> {
  if (linkTo(original, location)) return writtenAt(location);
  const stats = lstatSync(original);
  if (!stats.isFile()) {
    throw new RinstallError("conflict", `cannot set aside ${original}: it is a socket, device or FIFO`, {
      hint: "move it away",
    });
  }
  return yield* copyInPieces(original, location, { ...accessOf(original, stats), mtime: stats.mtimeMs });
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
