// The ways to copy one file.

import { accessSync, closeSync, constants, fstatSync, lstatSync, openSync, readSync, type Stats } from "node:fs";
import { RinstallError, tolerating } from "../../errors.js";
import type { Access } from "../../plan/access/rule.js";
import type { Original } from "../../plan/types.js";
import type { Hasher } from "../../record/checksum.js";
import { clone, MIN_CLONE_BYTES } from "./clone.js";
import type { Metadata } from "./metadata.js";
import { linkTo, NewFile, type Written, writeBytes, writtenAt } from "./new-file.js";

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
    const stats = fstatSync(input);
    const cloned = stats.size >= MIN_CLONE_BYTES ? yield* clone(source, location, metadata, hasher) : undefined;
    if (cloned) return cloned;
    file = new NewFile(location, metadata, hasher);
    file.isSparse = stats.blocks * 512 < stats.size;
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

/** Copies a member of an archive from its spool. */
export function* copySpooled(
  spool: number,
  start: number,
  location: string,
  metadata: Metadata & { size: number },
): Generator<number, Written> {
  const file = new NewFile(location, metadata);
  try {
    for (let done = 0; done < metadata.size; ) {
      const length = readSync(spool, buffer, 0, Math.min(buffer.length, metadata.size - done), start + done);
      if (length === 0) throw new Error("the temporary copy of the archive ends too early");
      file.write(buffer.subarray(0, length));
      done += length;
      if (length === buffer.length) yield length;
    }
    return file.finish();
  } finally {
    file.close();
  }
}

/** A hard link keeps everything about a file, even writes still to come. Across file systems, a copy must do. */
export function* preserve(
  { path: original, prefersCopy }: Original,
  location: string,
  accessOf: (original: string, stats: Stats) => Access,
): Generator<number, Written> {
  const isCopied = prefersCopy && tolerating(["EACCES"], () => [accessSync(original, constants.R_OK)]);
  if (!isCopied && linkTo(original, location)) return writtenAt(location);
  const stats = lstatSync(original);
  if (!stats.isFile()) {
    throw new RinstallError("conflict", `cannot set aside ${original}: it is a socket, device or FIFO`, {
      hint: "move it away",
    });
  }
  return yield* copyInPieces(original, location, { ...accessOf(original, stats), mtime: stats.mtimeMs });
}
