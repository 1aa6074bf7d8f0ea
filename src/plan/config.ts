// The three-way rule for configuration.

import type { FileClaim } from "../layout/claims.js";
import { type FileEntry, formatMode } from "../record/model.js";
import type { Case, Placer } from "./installer.js";

export const OFFER_SUFFIX = ".new";

export function placeConfig(placer: Placer, found: Case): void {
  const { claim, location, stats, previous, local, shipped, recorded } = found;
  const { draft } = placer.handover;
  const mode = stats.mode & 0o7777;
  const isModeTheUsers = stats.isFile() && (previous as FileEntry | undefined)?.mode !== formatMode(mode);
  // Whoever narrowed the mode, or gave the file to a service's account, wants that to last.
  const owner = stats.isFile() ? { uid: stats.uid, gid: stats.gid } : undefined;
  const replace = (): void =>
    placer.install(claim, location, stats, { mode: isModeTheUsers ? mode : claim.mode, owner });

  if (local.equals(shipped)) {
    if (!previous) draft.keep(claim.package, claim.path, "skip-config", claim.source);
    else if (stats.isFile() && !isModeTheUsers && mode !== claim.mode) replace();
    else placer.leave(found);
  } else if (local.equals(recorded)) {
    replace();
  } else if (placer.options.updateConfig) {
    if (previous) draft.setAside(claim.package, claim.path, stats);
    else placer.displace(found);
    replace();
  } else {
    draft.keep(claim.package, claim.path, "skip-config", claim.source);
    if (!previous) return;
    placer.own(claim, location, { ...placer.entryOf(claim, shipped.identity), replace: false });
    if (shipped.equals(recorded)) keepOffer(placer, claim, location + OFFER_SUFFIX);
    else offer(placer, { ...claim, path: claim.path + OFFER_SUFFIX }, location + OFFER_SUFFIX);
  }
}

/** Writes the new version of edited configuration beside it. */
function offer(placer: Placer, claim: FileClaim, location: string): void {
  const { layout, handover } = placer;
  const { draft, ledger } = handover;
  const stats = draft.disk.stat(claim.path);
  const isClaimed = layout.files.has(location) || layout.directories.has(location) || draft.removed.has(location);
  if (isClaimed || ledger.ownersOf(location).length > 0 || stats?.isDirectory()) {
    const hint = "pass --update-config to replace the edited file, which is set aside";
    placer.refuse(claim, "is taken, so the new configuration has nowhere to go", hint);
    return;
  }
  const found = stats && placer.caseOf(claim, location, stats);
  if (found && !found.local.equals(found.recorded)) draft.setAside(claim.package, claim.path, found.stats);
  placer.install(claim, location, stats, { offered: true });
  const shown = draft.disk.show(claim.path);
  draft.warnings.push(`${shown.slice(0, -OFFER_SUFFIX.length)} keeps your edits; the new version goes to ${shown}`);
}

function keepOffer(placer: Placer, claim: FileClaim, location: string): void {
  const entry = placer.handover.outgoing.get(location)?.entry;
  if (entry?.offered && !placer.layout.files.has(location)) placer.own(claim, location, entry);
}
