import { lineageOf } from "../paths.js";
import { FileVersion } from "../plan/compare.js";
import type { Disk } from "../plan/disk.js";
import { createHasher, type Hasher } from "../record/checksum.js";
import { formatMode, isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import type { Finding } from "./finding.js";

/** Compares the disk with the records. It reads every file: a stamp would not show a decaying disk. */
export async function verify(disk: Disk, records: readonly [string, PackageRecord][]): Promise<Finding[]> {
  const hasher = await createHasher();
  return records.flatMap(([pkg, { entries }]) =>
    entries.flatMap((entry) => {
      const found = entry.offered ? undefined : examine(disk, entry, hasher);
      if (!found) return [];
      const config = !entry.replace;
      return {
        package: pkg,
        path: disk.show(entry.path),
        ...found,
        config,
        failure: !config || found.problem === "missing",
      };
    }),
  );
}

function examine(
  disk: Disk,
  entry: RecordEntry,
  hasher: Hasher,
): Pick<Finding, "problem" | "mode" | "expectedMode"> | undefined {
  const stats = disk.stat(entry.path);
  if (!stats)
    return {
      problem: lineageOf(disk.locationOf(entry.path)).some((path) => disk.denied.has(path)) ? "unreadable" : "missing",
    };
  const local = FileVersion.onDisk(disk.locationOf(entry.path), stats, hasher);
  if (!local.equals(FileVersion.recorded(entry)))
    return { problem: stats.isFile() && local.identity === undefined ? "unreadable" : "edited" };
  const mode = formatMode(stats.mode);
  return isLink(entry) || (entry.mode ?? mode) === mode
    ? undefined
    : { problem: "mode-changed", mode, expectedMode: entry.mode };
}
