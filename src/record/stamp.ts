type Times = Pick<import("node:fs").Stats, "ino" | "size" | "mtimeMs" | "ctimeMs">;

/** No program can set a change time, so an equal stamp proves that nothing wrote to the file in between. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Times): string {
  // Joined, because a template would keep every piece alive, and there may be a stamp for each of 100,000 files.
  return [ino, size, Math.round(mtimeMs * 1000), Math.round(ctimeMs * 1000)].join(":");
}

/**
 * A stamp that is safe to store. A second change within the same tick of the file system's clock would leave the
 * times as they are, so a file that changed just before `now` gets none, and is hashed next time.
 */
export function settledStampOf(stats: Times, now: number): string | undefined {
  const tick = stats.ctimeMs % 1000 === 0 ? 2000 : 20;
  return stats.ctimeMs < now - tick ? stampOf(stats) : undefined;
}

/** What renames and hard links leave alone, and any ordinary edit or replacement changes. */
export function signatureOf({ size, mtimeMs }: Pick<Times, "size" | "mtimeMs">): string {
  return [size, Math.round(mtimeMs * 1000)].join(":");
}
