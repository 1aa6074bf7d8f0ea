import { lineageOf, parentOf } from "../paths.js";
import { FileVersion } from "../plan/compare.js";
import type { Disk } from "../plan/disk.js";
import { createHasher, type Hasher } from "../record/checksum.js";
import { formatMode, isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import type { Finding } from "./finding.js";

/** Compares the disk with the records. It reads every file: a stamp would not show a decaying disk. */
export async function verify(disk: Disk, records: readonly [string, PackageRecord][]): Promise<Finding[]> {
  const hasher = await createHasher();
  return records.flatMap(([pkg, record]): Finding[] => [
    ...record.entries.flatMap((entry) => {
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
    ...missingDirectoriesOf(disk, record).map((path) => ({
      package: pkg,
      path: disk.show(path),
      problem: "missing" as const,
      config: false,
      failure: false,
    })),
  ]);
}

/** Only those that are installed empty: any other shows in its files. */
function missingDirectoriesOf(disk: Disk, { entries, directories }: PackageRecord): string[] {
  const parents = new Set([...entries.map(({ path }) => path), ...directories].map(parentOf));
  return directories.filter(
    (path) => !parents.has(path) && !disk.directory(path).exists && absenceOf(disk, path) === "missing",
  );
}

function absenceOf(disk: Disk, path: string): Finding["problem"] {
  return lineageOf(disk.locationOf(path)).some((each) => disk.denied.has(each)) ? "unreadable" : "missing";
}

function examine(
  disk: Disk,
  entry: RecordEntry,
  hasher: Hasher,
): Pick<Finding, "problem" | "mode" | "expectedMode"> | undefined {
  const stats = disk.stat(entry.path);
  if (!stats) return { problem: absenceOf(disk, entry.path) };
  const local = FileVersion.onDisk(disk.locationOf(entry.path), stats, hasher);
  if (!local.equals(FileVersion.recorded(entry)))
    return { problem: stats.isFile() && local.identity === undefined ? "unreadable" : "edited" };
  const mode = formatMode(stats.mode);
  return isLink(entry) || (entry.mode ?? mode) === mode
    ? undefined
    : { problem: "mode-changed", mode, expectedMode: entry.mode };
}
