// What happens to configuration that is already on disk.

import type { FileClaim } from "../layout/claims.js";
import { type FileEntry, formatMode } from "../record/model.js";
import { threeWay } from "./compare.js";
import {
  displaceFile,
  type ExistingFile,
  existingFileOf,
  type InstallPlanning,
  installFile,
  leaveFile,
  ownFile,
  recordEntryOf,
  refuse,
} from "./moves.js";

export const OFFER_SUFFIX = ".new";

export function planConfig(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats, previous, shipped } = existing;
  const { draft, options } = planning;
  const mode = stats.mode & 0o7777;
  const isModeTheUsers = stats.isFile() && (previous as FileEntry | undefined)?.mode !== formatMode(mode);
  // Whoever narrowed the mode, or gave the file to a service's account, wants that to last.
  const owner = stats.isFile() ? { uid: stats.uid, gid: stats.gid } : undefined;
  const replace = (): void =>
    installFile(planning, claim, location, stats, { mode: isModeTheUsers ? mode : claim.mode, owner });

  const standing = threeWay(existing);
  if (standing === "current") {
    if (!previous) draft.keep(claim.package, claim.path, "skip-config", claim.source);
    else if (stats.isFile() && !isModeTheUsers && mode !== claim.mode) replace();
    else leaveFile(planning, existing);
  } else if (standing === "unedited") {
    replace();
  } else if (options.updateConfig) {
    if (previous) draft.setAside(claim.package, claim.path, stats);
    else displaceFile(planning, existing);
    replace();
  } else {
    draft.keep(claim.package, claim.path, "skip-config", claim.source);
    if (!previous) return;
    ownFile(planning, claim, location, { ...recordEntryOf(planning, claim, shipped.identity), replace: false });
    if (standing === "edited") keepOffer(planning, claim, location + OFFER_SUFFIX);
    else offer(planning, { ...claim, path: claim.path + OFFER_SUFFIX }, location + OFFER_SUFFIX);
  }
}

/** Writes the new version of edited configuration beside it. */
function offer(planning: InstallPlanning, claim: FileClaim, location: string): void {
  const { layout, disk, draft, ledger } = planning;
  const stats = disk.stat(claim.path);
  const isClaimed = layout.files.has(location) || layout.directories.has(location) || draft.removed.has(location);
  if (isClaimed || ledger.ownersOf(location).length > 0 || stats?.isDirectory()) {
    const hint = "pass --update-config to replace the edited file, which is set aside";
    refuse(planning, claim, "is taken, so the new configuration has nowhere to go", hint);
    return;
  }
  const existing = stats && existingFileOf(planning, claim, location, stats);
  if (existing && !existing.local.equals(existing.recorded)) draft.setAside(claim.package, claim.path, existing.stats);
  installFile(planning, claim, location, stats, { offered: true });
  const shown = disk.show(claim.path);
  draft.warnings.push(`${shown.slice(0, -OFFER_SUFFIX.length)} keeps your edits; the new version goes to ${shown}`);
}

function keepOffer(planning: InstallPlanning, claim: FileClaim, location: string): void {
  const entry = planning.outgoing.get(location)?.entry;
  if (entry?.offered && !planning.layout.files.has(location)) ownFile(planning, claim, location, entry);
}
