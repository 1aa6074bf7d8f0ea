import { basename } from "node:path";
import { FileVersion } from "./compare.js";
import type { InstallPlanning } from "./moves.js";

/** When configuration moves, the edited file stays at the old path, and the program reads the fresh one instead. */
export function warnOfStrandedEdits({ disk, draft, hasher, layout, outgoing }: InstallPlanning): void {
  for (const [location, { package: pkg, entry }] of outgoing) {
    if (entry.replace || entry.offered || layout.files.has(location) || draft.removed.has(location)) continue;
    const stats = disk.stat(entry.path);
    if (!stats || stats.isDirectory()) continue;
    const name = basename(entry.path);
    const fresh = [...layout.files.values()]
      .filter(
        (claim) => claim.config && claim.package === pkg && basename(claim.path) === name && !disk.stat(claim.path),
      )
      .map(({ path }) => disk.show(path));
    if (fresh.length === 0 || FileVersion.onDisk(location, stats, hasher, entry).equals(FileVersion.recorded(entry)))
      continue;
    draft.warnings.push(
      `your edits stay in ${disk.show(entry.path)}, but ${pkg} now has a fresh ${fresh.join(" and ")}; carry them over`,
    );
  }
}
