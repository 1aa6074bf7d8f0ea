// The last step of planning: the records, and the directories that they account for.

import { readdirSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import { childOf, isWithin, parentOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import type { PackageRecord } from "../../record/model.js";
import { recordPathOf } from "../../record/state.js";
import { sharedIndexAt } from "../../spec/shared-indexes.js";
import type { Planning } from "../planning.js";

export function installTimeNow(): string {
  return new Date().toISOString().replace(/\.\d+/, "");
}

/** Notes that the package needs `path` and its parents. Those that an install made go with the last package. */
export function needDirectory({ disk, ledger }: Planning, pkg: string, path: string): void {
  const { directories } = ledger.open(pkg);
  for (let directory = path; directory !== "/"; directory = parentOf(directory)) {
    const { exists, location } = disk.directory(directory);
    if (directories.has(location)) return;
    if (!exists || ledger.created.has(location)) directories.set(location, directory);
  }
}

/** Plans the records' changes, and the removal of directories that no package needs any more. Gives the new records. */
export function planRecords(planning: Planning): Map<string, PackageRecord> {
  const { disk, draft, ledger, outgoingDirectories } = planning;
  const { state } = draft.site;
  const written = new Map<string, PackageRecord>();
  if (!state) return written;
  for (const [pkg, record] of ledger.changes((name) => recordPathOf(state.path, name))) {
    const path = recordPathOf(state.path, pkg);
    const stats = disk.stat(path);
    if (record) {
      writeRecord(planning, pkg, record);
      written.set(pkg, record);
    } else if (stats) draft.remove(pkg, path, stats);
  }
  const needed = ledger.neededDirectories();
  for (const [location, { package: pkg, path }] of [...outgoingDirectories].reverse()) {
    if (!needed.has(location)) draft.removeDirectoryIfEmpty(pkg, path);
  }
  noteDirectoriesThatStay(planning, needed);
  return written;
}

export function writeRecord({ packages, disk, draft }: Planning, pkg: string, record: PackageRecord): void {
  const path = recordPathOf(draft.site.state?.path as string, pkg);
  const stats = disk.stat(path);
  const action = packages.includes(pkg) ? "record" : "update-record";
  const mode = 0o644 & (stats?.isFile() ? stats.mode | 0o700 : 0o777);
  draft.write(
    pkg,
    path,
    { action, source: "pkginfo", content: { type: "record", record, isPublic: true }, mode },
    stats,
  );
}

/** What a program left among its files, such as __pycache__, can keep a removed package half alive. */
function noteDirectoriesThatStay({ disk, draft, outgoingDirectories }: Planning, needed: Set<string>): void {
  const unneeded = [...outgoingDirectories].filter(
    ([location]) => !needed.has(location) && !isWithin(draft.site.state?.location ?? "/", location),
  );
  const planned = new Set(unneeded.length > 0 ? draft.operations.map(({ location }) => location) : []);
  for (const [location, { path }] of unneeded) {
    const others = (tolerating([...ABSENT, "EACCES"], () => readdirSync(location)) ?? []).filter((name) => {
      const child = childOf(location, name);
      return (
        !planned.has(child) &&
        !outgoingDirectories.has(child) &&
        !name.startsWith(".rinstall-") &&
        !sharedIndexAt(child)
      );
    });
    if (others.length === 0 || !disk.directory(path).exists) continue;
    draft.notes.push(`${disk.show(path)} stays, because it is not empty: it holds ${someOf(others.sort(), 3)}`);
  }
}
