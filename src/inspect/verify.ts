import type { Stats } from "node:fs";
import type { Environment } from "../dirs/variables.js";
import { idOfAccount } from "../os/accounts.js";
import { lineageOf, parentOf } from "../os/paths.js";
import type { Disk } from "../plan/disk/disk.js";
import { FileVersion } from "../plan/disk/file-version.js";
import { createHasher, type Hasher } from "../record/checksum.js";
import { type FileEntry, formatMode, isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import { isWithheld } from "../record/private.js";
import type { Installation } from "./installation.js";
import type { Finding } from "./types.js";

/** Compares the disk with the records. It reads every file: a stamp would not show a decaying disk. */
export async function verify(
  installation: Installation,
  packages: readonly string[],
  env: Environment,
): Promise<Finding[]> {
  const { disk } = installation;
  const records = installation.recordsOf(packages);
  const hasher = await createHasher();
  const uids = await namedOwnersIn(records, env);
  return records.flatMap(([pkg, record]): Finding[] => [
    ...record.entries.flatMap((entry) => {
      if (entry.offered) return [];
      const stats = disk.stat(entry.path);
      const user = userOf(entry);
      const expectedUid = user ? uids.get(user) : installation.installerOf(pkg);
      const hasOtherOwner = stats?.isFile() && expectedUid !== undefined && stats.uid !== expectedUid;
      const owner = hasOtherOwner ? { uid: stats?.uid, expectedUid } : undefined;
      const found =
        examine(disk, entry, stats, hasher) ?? (owner && ({ problem: "owner-changed", failure: false } as const));
      if (!found) return [];
      const config = !entry.replace;
      const failure = found.failure ?? (!config || found.problem === "missing");
      return { package: pkg, path: disk.show(entry.path), ...found, ...owner, config, failure };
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

function userOf(entry: RecordEntry): string | undefined {
  return isLink(entry) ? undefined : entry.owner?.split(":")[0];
}

async function namedOwnersIn(
  records: [string, PackageRecord][],
  env: Environment,
): Promise<Map<string, number | undefined>> {
  const uids = new Map<string, number | undefined>();
  for (const user of new Set(records.flatMap(([, { entries }]) => entries.map(userOf))))
    if (user) uids.set(user, await idOfAccount("passwd", user, env));
  return uids;
}

function examine(
  disk: Disk,
  entry: RecordEntry,
  stats: Stats | undefined,
  hasher: Hasher,
): (Pick<Finding, "problem" | "mode" | "expectedMode"> & { failure?: false }) | undefined {
  if (!stats) return { problem: absenceOf(disk, entry.path) };
  const local = FileVersion.onDisk(disk.locationOf(entry.path), stats, hasher);
  if (!local.equals(FileVersion.recorded(entry))) {
    if (stats.isFile() && local.identity === undefined) return { problem: "unreadable" };
    const mayBeIntact = isWithheld(entry) && stats.isFile() && stats.size === (entry as FileEntry).size;
    return mayBeIntact ? { problem: "unreadable", failure: false } : { problem: "edited" };
  }
  const mode = formatMode(stats.mode);
  return isLink(entry) || (entry.mode ?? mode) === mode
    ? undefined
    : { problem: "mode-changed", mode, expectedMode: entry.mode };
}
