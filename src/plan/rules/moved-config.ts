import { basename } from "node:path";
import { someOf } from "../../os/printable.js";
import { isLink, parseMode } from "../../record/model.js";
import { FileVersion } from "../disk/file-version.js";
import type { InstallPlanning } from "./actions.js";

/** When configuration moves, the edited file stays at the old path, and the program reads the fresh one instead. */
export function warnOfMovedEdits({ disk, draft, hasher, claimed, outgoing }: InstallPlanning): void {
  for (const [location, { package: pkg, entry }] of outgoing) {
    if (entry.replace || entry.offered || claimed.files.has(location) || draft.removed.has(location)) continue;
    const stats = disk.stat(entry.path);
    if (!stats || stats.isDirectory()) continue;
    const name = basename(entry.path);
    const fresh = [...claimed.files.values()]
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

/** A file at a new path has no access to inherit, though it may get the secret that the old one was closed for. */
export function warnOfReopenedConfig({ disk, draft, claimed, outgoing }: InstallPlanning): void {
  const closed = [...outgoing].filter(([location, { entry }]) => {
    if (entry.replace || entry.offered || isLink(entry) || claimed.files.has(location)) return false;
    return ((parseMode(entry.mode) ?? 0) & ~(disk.stat(entry.path)?.mode ?? 0o777) & 0o004) !== 0;
  });
  for (const [, { package: pkg, entry }] of closed) {
    const fresh = [...claimed.files.values()].filter(
      (claim) => claim.config && claim.package === pkg && claim.mode & 0o004 && !disk.stat(claim.path),
    );
    const paths = someOf(fresh.map(({ path }) => disk.show(path)));
    if (paths)
      draft.warnings.push(
        `you had closed ${disk.show(entry.path)}, which ${pkg} drops; anyone can read its new ${paths}`,
      );
  }
}
