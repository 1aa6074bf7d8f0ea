// Creating one temporary file. Nothing here ever opens an existing name for writing.
import {
  closeSync,
  ftruncateSync,
  lchownSync,
  linkSync,
  lstatSync,
  openSync,
  readlinkSync,
  type Stats,
  symlinkSync,
  writeSync,
} from "node:fs";
import { tolerating } from "../../errors.js";
import { inBatches } from "../../os/batches.js";
import type { Hasher } from "../../record/checksum.js";
import { NO_HARD_LINK, withoutModes, writeFully } from "../files.js";
import { applyMetadata, type Metadata } from "./metadata.js";

export interface Written {
  stats: Pick<Stats, "ino" | "size" | "mtimeMs" | "ctimeMs">;
  checksum?: string;
  /** Only a regular file can be opened to flush it. */
  isRegular: boolean;
  /** The owner, group and extended attributes that were refused. */
  refused?: string[];
}

const HOLE = Buffer.alloc(4096);

/** A new file, hashed as it is written. */
export class NewFile {
  /** Blocks of zeros are to be left as holes. */
  isSparse = false;
  private fd: number | undefined;
  private length = 0;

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
    if (this.isSparse) this.writeAroundHoles(bytes);
    else writeFully(this.fd as number, bytes);
    this.length += bytes.length;
  }

  private writeAroundHoles(bytes: Uint8Array): void {
    let start = 0;
    const writeUpTo = (end: number): void => {
      while (start < end) start += writeSync(this.fd as number, bytes, start, end - start, this.length + start);
    };
    for (let at = 0; at < bytes.length; at += HOLE.length) {
      const end = Math.min(at + HOLE.length, bytes.length);
      if (HOLE.compare(bytes, at, end, 0, end - at) !== 0) continue;
      writeUpTo(at);
      start = end;
    }
    writeUpTo(bytes.length);
  }

  finish(): Written {
    if (this.isSparse) ftruncateSync(this.fd as number, this.length);
    const { stats, refused } = applyMetadata(this.fd as number, this.location, this.metadata);
    this.close();
    return { stats, refused, checksum: this.hasher?.finish(), isRegular: true };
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
    for (const batch of inBatches(texts)) file.write(Buffer.from(batch));
    return file.finish();
  } finally {
    file.close();
  }
}

export function writeLink(location: string, target: string): Written {
  symlinkSync(target, location);
  return writtenAt(location);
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

export function writtenAt(location: string): Written {
  const stats = lstatSync(location);
  return { stats, isRegular: stats.isFile() };
}
