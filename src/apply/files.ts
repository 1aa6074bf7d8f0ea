import {
  chmodSync,
  lstatSync,
  mkdirSync,
  rmdir,
  rmdirSync,
  rmSync,
  type Stats,
  unlink,
  unlinkSync,
  writeSync,
} from "node:fs";
import { ABSENT, hasCode, tolerating } from "../errors.js";

/** How a file system or the kernel says that it will not make this hard link. */
export const NO_HARD_LINK: readonly string[] = ["EXDEV", "EPERM", "EACCES", "EMLINK", "ENOTSUP", "ENOSYS"];

const MIN_PARALLEL_DELETIONS = 64;
const DELETION_LANES = 16;

export function statIfAny(location: string): Stats | undefined {
  return tolerating([...ABSENT, "ENAMETOOLONG"], () => lstatSync(location, { throwIfNoEntry: false }));
}

/** Makes a directory with this mode whatever the umask, keeping an inherited set-group-id bit. */
export function makeDirectory(location: string, mode: number): void {
  mkdirSync(location, mode);
  const actual = lstatSync(location).mode;
  const wanted = mode | (actual & 0o2000);
  if ((actual & 0o7777) !== wanted) withoutModes(() => chmodSync(location, wanted));
}

/** FAT and its kin have no modes or owners to set. */
export function withoutModes(set: () => void): void {
  tolerating(["EPERM", "ENOTSUP"], set);
}

/** Whether the directory is gone. One that holds something, or is not ours to remove, just stays. */
export function removeIfEmpty(location: string): boolean {
  try {
    rmdirSync(location);
    return true;
  } catch (error) {
    if (hasCode(error, "ENOENT")) return true;
    if (hasCode(error, "ENOTEMPTY", "EEXIST", "ENOTDIR", "EBUSY", "EACCES", "EPERM", "EROFS")) return false;
    throw error;
  }
}

/** Deletes one of a transaction's own temporary files or trees. */
export function discard(location: string): void {
  if (statIfAny(location)) discardExisting(location);
}

/** The same where it most likely exists and is no directory. False if there was nothing. */
export function discardExisting(location: string): boolean {
  try {
    unlinkSync(location);
  } catch (error) {
    if (hasCode(error, ...ABSENT)) return false;
    if (!statIfAny(location)?.isDirectory()) throw error;
    rmSync(location, { recursive: true });
  }
  return true;
}

export async function discardAll(locations: readonly string[]): Promise<void> {
  for (const location of await leftBy(unlink, locations)) discardExisting(location);
}

export async function removeAllEmpty(directories: readonly string[]): Promise<void> {
  const deepestFirst = (locations: readonly string[]): string[] => locations.toSorted((a, b) => b.length - a.length);
  for (const directory of deepestFirst(await leftBy(rmdir, deepestFirst(directories)))) removeIfEmpty(directory);
}

/** Deleting mostly waits for the disk, so many go side by side. Gives those that still need a careful try. */
async function leftBy(remove: typeof unlink, locations: readonly string[]): Promise<readonly string[]> {
  if (locations.length < MIN_PARALLEL_DELETIONS) return locations;
  const left: string[] = [];
  // Each lane takes a stretch of its own, as deletions in one directory wait for each other.
  const stretch = Math.ceil(locations.length / DELETION_LANES);
  const lanes = Array.from({ length: DELETION_LANES }, async (_, lane) => {
    for (const location of locations.slice(lane * stretch, (lane + 1) * stretch)) {
      if (await new Promise((done) => remove(location, done))) left.push(location);
    }
  });
  await Promise.all(lanes);
  return left;
}

export function writeFully(fd: number, bytes: Uint8Array, length: number = bytes.length): void {
  for (let written = 0; written < length; ) written += writeSync(fd, bytes, written, length - written);
}

/** For clean-up, which must not give up at the first passing fault. */
export async function twice<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch {
    return work();
  }
}

/** Like Promise.all, but even after a failure nothing is still at work when it ends. */
export async function allOf<T extends readonly unknown[] | []>(
  work: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
