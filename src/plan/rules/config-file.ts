// What happens to configuration that is already on disk.

import type { FileClaim } from "../../layout/types.js";
import { commandLineOf } from "../../os/printable.js";
import { checksumOfBytes } from "../../record/checksum.js";
import { type FileEntry, formatMode, isLink, type RecordEntry } from "../../record/model.js";
import { isPrivate } from "../../record/private.js";
import type { Inheritance } from "../access/carry-over.js";
import { ourIds } from "../access/on-disk.js";
import { type ExistingFile, existingFileOf } from "../disk/existing-file.js";
import { threeWay } from "../disk/file-version.js";
import type { Planning } from "../planning.js";
import type { Keep } from "../types.js";
import {
  displaceFile,
  type InstallPlanning,
  installFile,
  noteAccess,
  ownFile,
  recordEntryOf,
  refreshFile,
  refuse,
  replaceFile,
} from "./actions.js";
import { hasNoOwner } from "./unowned-file.js";

export const OFFER_SUFFIX = ".new";

export function planConfig(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats, previous } = existing;
  const { draft, options } = planning;
  const standing = threeWay(existing);
  // Mounted or immutable configuration is the user's, whatever it holds.
  const isUnmovable = draft.unmovable.obstacleAt(location, stats) !== undefined;

  if (standing === "current") {
    if (previous) refreshFile(planning, existing);
    else draft.keep(claim.package, claim.path, "skip-config", claim.source);
  } else if (standing === "unedited" && !isUnmovable) {
    replaceFile(planning, existing);
  } else if (options.updateConfig) {
    if (previous) draft.setAside(claim.package, claim.path, stats);
    else displaceFile(planning, existing);
    replaceFile(planning, existing);
  } else {
    planEdited(planning, existing, standing !== "edited", !isUnmovable);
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
  const { disk, outgoing } = planning;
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
  if (mayMerge && planning.merge && (isNews || isWaiting) && merge(planning, existing, entry, base)) return;

  keepEdited(planning, existing, entry, "skip-config");
  if (!isLink(entry) && (isNews || isWaiting)) entry.base = base;
  // The record goes on naming the earlier version, which may have held a secret.
  if (!isLink(entry) && entry.base && isPrivate(previous)) entry.private = true;
  if (isNews) offer(planning, existing);
  else keepOffer(planning, claim, offerLocation);
}

/** Configuration that differs, and is not the package's. Adopted, it counts as edited, and so gets later versions. */
function planForeign(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, shipped } = existing;
  const { disk, draft, ledger, options } = planning;
  const isAdopted = options.adopt === true && hasNoOwner(planning, location);
  if (isAdopted) {
    const entry = recordEntryOf(planning, claim, shipped.identity);
    ownFile(planning, claim, location, entry);
    keepEdited(planning, existing, entry, "adopt");
  } else draft.keep(claim.package, claim.path, "skip-config", claim.source);
  if (!ledger.records.has(claim.package)) return;
  // In an update, the file has missed whatever the package changed so far.
  if (isAdopted) offer(planning, existing);
  else if (!options.adopt)
    draft.notes.push(
      `${disk.show(claim.path)} was there before ${claim.package}, so it is offered no new version; --adopt changes that`,
    );
}

/** The user's bytes stay, but the package may close them, or give a public file to another owner. */
function keepEdited(
  planning: InstallPlanning,
  existing: ExistingFile,
  entry: RecordEntry,
  action: Keep["action"],
): void {
  const { claim, location, stats, local } = existing;
  const { disk, draft, inheritor } = planning;
  draft.keep(claim.package, claim.path, action, claim.source);
  if (!stats.isFile()) carryAccess(entry, existing.previous);
  const inheritance = !stats.isFile() || inheritor.isSettled(existing) ? undefined : inheritor.from(existing, "stays");
  if (!inheritance) return;
  const { access, isChange } = inheritance;
  // A new file in its place would part from its other names.
  const isRewritten =
    isChange && stats.nlink === 1 && local.identity !== undefined && !draft.unmovable.obstacleAt(location, stats);
  const change = `${disk.show(claim.path)} keeps your edits, and ${claim.package} asks for other access to it`;
  if (isRewritten) {
    inheritance.announce();
    const content = { type: "file", path: location, size: stats.size, checksum: local.identity } as const;
    draft.rewrite(claim.package, claim.path, content, access, stats);
    draft.notes.push(`${change}: it gets that, with the mode ${formatMode(access.mode)}`);
  } else if (isChange)
    draft.warnings.push(`${change}, the mode ${formatMode(access.mode)}; it cannot be replaced, so set that yourself`);
  noteAccess(entry, isRewritten ? access.mode : stats.mode, inheritance);
  if (inheritance.awaitsOwner || (isChange && !isRewritten)) holdOwnerBack(planning, existing, entry);
}

/** While a symlink stands in its place, what is known of the file's access must not be forgotten. */
function carryAccess(entry: RecordEntry, previous: RecordEntry | undefined): void {
  if (isLink(entry) || !previous || isLink(previous)) return;
  const left = previous.leftMode ?? previous.mode;
  Object.assign(entry, { leftMode: left === entry.mode ? undefined : left, chosenBits: previous.chosenBits });
}

/** The record keeps the old owner, so that the new one still arrives once the file is the package's own again. */
function holdOwnerBack({ disk, draft }: Planning, { claim, previous }: ExistingFile, entry: RecordEntry): void {
  const [was, is] = [(previous as FileEntry | undefined)?.owner, (entry as FileEntry).owner];
  if (was === is) return;
  (entry as FileEntry).owner = was;
  const { uid, gid } = ourIds();
  const chown = commandLineOf(["chown", is?.replace(/:$/, "") ?? `${uid}:${gid}`, disk.show(claim.path)]);
  draft.warnings.push(
    `${claim.package} asks for another owner of ${disk.show(claim.path)}, who could then read your edits; to allow that, run: ${chown}`,
  );
}

function merge(
  planning: InstallPlanning,
  existing: ExistingFile,
  entry: RecordEntry,
  base: string | undefined,
): boolean {
  const { claim, stats, local } = existing;
  const { disk, draft, hasher, inheritor } = planning;
  const bytes = planning.merge?.(existing, base) as Buffer | string;
  if (typeof bytes === "string") {
    draft.warnings.push(`${disk.show(claim.path)} cannot be merged, as ${bytes}; "rinstall diff" shows what differs`);
  } else if (checksumOfBytes(hasher, bytes) === local.identity) {
    keepEdited(planning, existing, entry, "skip-config");
  } else {
    const inheritance = inheritor.from(existing, "joined") as Inheritance;
    inheritance.announce();
    draft.setAside(claim.package, claim.path, stats);
    const content = { type: "bytes", bytes } as const;
    draft.write(
      claim.package,
      claim.path,
      { action: "merge", source: claim.source, content, ...inheritance.access },
      stats,
    );
    noteAccess(entry, inheritance.access.mode, inheritance);
    if (inheritance.awaitsOwner) holdOwnerBack(planning, existing, entry);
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
  const { claimed, disk, draft, ledger } = planning;
  const stats = disk.stat(claim.path);
  const isClaimed = claimed.files.has(location) || claimed.directories.has(location) || draft.removed.has(location);
  if (isClaimed || ledger.ownersOf(location).length > 0 || stats?.isDirectory()) {
    const hint = "pass --update-config to replace the edited file, which is set aside";
    refuse(planning, claim, "is taken, so the new configuration has nowhere to go", hint);
    return;
  }
  const existing = stats && existingFileOf(planning, claim, location, stats);
  // A NAME.new of the user's own comes back when the offer goes.
  if (existing && !existing.previous) displaceFile(planning, existing);
  else if (existing && !existing.local.equals(existing.recorded))
    draft.setAside(claim.package, claim.path, existing.stats);
  const inheritance = planning.inheritor.from(edited, "joined");
  inheritance?.announce();
  installFile(planning, claim, location, stats, inheritance?.access).offered = true;
  planning.offers.add(location);
  const shown = disk.show(claim.path);
  const version = planning.isRollback ? "restored version" : "new version";
  draft.warnings.push(`${shown.slice(0, -OFFER_SUFFIX.length)} keeps your edits; the ${version} goes to ${shown}`);
}

function keepOffer(planning: InstallPlanning, claim: FileClaim, location: string): void {
  const entry = planning.outgoing.get(location)?.entry;
  if (entry?.offered && !planning.claimed.files.has(location)) ownFile(planning, claim, location, entry);
}
