// What happens to configuration that is already on disk.

import type { FileClaim } from "../layout/types.js";
import { checksumOfBytes } from "../record/checksum.js";
import { isLink } from "../record/model.js";

import { threeWay } from "./compare.js";
import {
  displaceFile,
  type ExistingFile,
  existingFileOf,
  type InstallPlanning,
  inheritedAccess,
  installFile,
  ownFile,
  recordEntryOf,
  refreshFile,
  refuse,
  replaceFile,
} from "./moves.js";
import type { Planning } from "./planning.js";
import { hasNoOwner } from "./strangers.js";

export const OFFER_SUFFIX = ".new";

export function planConfig(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats, previous } = existing;
  const { draft, options } = planning;
  const standing = threeWay(existing);
  // Mounted or immutable configuration is the user's, whatever it holds.
  const isPinned = draft.pins.pinOf(location, stats) !== undefined;

  if (standing === "current") {
    if (previous) refreshFile(planning, existing);
    else draft.keep(claim.package, claim.path, "skip-config", claim.source);
  } else if (standing === "unedited" && !isPinned) {
    replaceFile(planning, existing);
  } else if (options.updateConfig) {
    if (previous) draft.setAside(claim.package, claim.path, stats);
    else displaceFile(planning, existing);
    replaceFile(planning, existing);
  } else {
    planEdited(planning, existing, standing !== "edited", !isPinned);
  }
}

/** The user's file stays, or is merged. `isNews` says that the package's version of it has changed. */
export function planEdited(
  planning: InstallPlanning,
  existing: ExistingFile,
  isNews: boolean,
  mayMerge: boolean,
): void {
  const { claim, location, previous, shipped } = existing;
  const { disk, draft, outgoing } = planning;
  if (!previous) {
    planForeign(planning, existing);
    return;
  }
  const entry = { ...recordEntryOf(planning, claim, shipped.identity), replace: false };
  ownFile(planning, claim, location, entry);
  const offerLocation = offerLocationOf(planning, claim);
  // An offer that still waits was never taken up, so the edits started from an earlier version.
  const isWaiting =
    outgoing.get(offerLocation)?.entry.offered === true && disk.stat(claim.path + OFFER_SUFFIX) !== undefined;
  const base = isLink(previous) ? undefined : isWaiting ? previous.base : previous.checksum;
  if (mayMerge && planning.merge && (isNews || isWaiting) && merge(planning, existing, base)) return;

  draft.keep(claim.package, claim.path, "skip-config", claim.source);
  if (!isLink(entry) && (isNews || isWaiting)) entry.base = base;
  if (isNews) offer(planning, existing);
  else keepOffer(planning, claim, offerLocation);
}

/** Configuration that differs, and is not the package's. Adopted, it counts as edited, and so gets later versions. */
function planForeign(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, shipped } = existing;
  const { disk, draft, ledger, options } = planning;
  const isAdopted = options.adopt === true && hasNoOwner(planning, location);
  draft.keep(claim.package, claim.path, isAdopted ? "adopt" : "skip-config", claim.source);
  if (isAdopted) ownFile(planning, claim, location, recordEntryOf(planning, claim, shipped.identity));
  if (!ledger.records.has(claim.package)) return;
  // In an update, the file has missed whatever the package changed so far.
  if (isAdopted) offer(planning, existing);
  else if (!options.adopt)
    draft.notes.push(
      `${disk.show(claim.path)} was there before ${claim.package}, so it is offered no new version; --adopt changes that`,
    );
}

function merge(planning: InstallPlanning, existing: ExistingFile, base: string | undefined): boolean {
  const { claim, stats, local } = existing;
  const { disk, draft, hasher } = planning;
  const bytes = planning.merge?.(existing, base) as Buffer | string;
  if (typeof bytes === "string") {
    draft.warnings.push(`${disk.show(claim.path)} cannot be merged, as ${bytes}; "rinstall diff" shows what differs`);
  } else if (checksumOfBytes(hasher, bytes) === local.identity) {
    draft.keep(claim.package, claim.path, "skip-config", claim.source);
  } else {
    draft.setAside(claim.package, claim.path, stats);
    draft.write(
      claim.package,
      claim.path,
      {
        action: "merge",
        source: claim.source,
        content: { type: "bytes", bytes },
        mode: claim.mode,
        ...inheritedAccess(planning, existing),
      },
      stats,
    );
  }
  return typeof bytes !== "string";
}

function offerLocationOf({ disk }: Planning, { path }: FileClaim): string {
  return disk.locationOf(path + OFFER_SUFFIX);
}

/** Writes the new version of edited configuration beside it, with the same access, as it may be moved into place. */
function offer(planning: InstallPlanning, edited: ExistingFile): void {
  const claim = { ...edited.claim, path: edited.claim.path + OFFER_SUFFIX, config: true };
  const location = offerLocationOf(planning, edited.claim);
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
  installFile(planning, claim, location, stats, inheritedAccess(planning, edited)).offered = true;
  planning.offers.add(location);
  const shown = disk.show(claim.path);
  const version = planning.isRollback ? "restored version" : "new version";
  draft.warnings.push(`${shown.slice(0, -OFFER_SUFFIX.length)} keeps your edits; the ${version} goes to ${shown}`);
}

function keepOffer(planning: InstallPlanning, claim: FileClaim, location: string): void {
  const entry = planning.outgoing.get(location)?.entry;
  if (entry?.offered && !planning.layout.files.has(location)) ownFile(planning, claim, location, entry);
}
