// The last step of planning: the records, and the directories that they account for.

import { parentOf } from "../paths.js";
import { signatureOf } from "../record/stamp.js";
import { recordPathOf } from "../record/state.js";
import type { Planning } from "./planning.js";

/** Notes that the package needs `path` and its parents. Those that an install made go with the last package. */
export function needDirectory({ disk, ledger }: Planning, pkg: string, path: string): void {
  const { directories } = ledger.open(pkg);
  for (let directory = path; directory !== "/"; directory = parentOf(directory)) {
    const { exists, location } = disk.directory(directory);
    if (directories.has(location)) return;
    if (!exists || ledger.created.has(location)) directories.set(location, directory);
  }
}

/** Plans the records' changes, and the removal of directories that no package needs any more. */
export function planRecords({ packages, disk, draft, ledger, outgoingDirectories }: Planning): void {
  const { state } = draft.site;
  if (!state) return;
  for (const [pkg, record] of ledger.changes((name) => recordPathOf(state.path, name))) {
    const path = recordPathOf(state.path, pkg);
    const stats = disk.stat(path);
    if (record) {
      draft.write(pkg, path, {
        action: packages.includes(pkg) ? "record" : "update-record",
        source: "pkginfo",
        content: { type: "record", record },
        mode: 0o644,
        replaces: stats && signatureOf(stats),
      });
    } else if (stats) draft.remove(pkg, path, stats);
  }
  const needed = ledger.neededDirectories();
  for (const [location, { package: pkg, path }] of [...outgoingDirectories].reverse()) {
    if (!needed.has(location)) draft.removeDirectoryIfEmpty(pkg, path);
  }
}
