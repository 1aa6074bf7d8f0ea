// What a rollback does with one file of the old version.

import type { FileClaim } from "../../layout/types.js";
import { lineageOf, parentOf } from "../../os/paths.js";
import { type Displaced, type FileEntry, formatMode, isLink, parseMode, type RecordEntry } from "../../record/model.js";
import type { AccessMark, FormerFile } from "../../record/previous.js";
import { asWritten, ourIds } from "../access/on-disk.js";
import { isNoEasierToRead, markOf } from "../access/rule.js";
import { existingFileOf } from "../disk/existing-file.js";
import { FileVersion } from "../disk/file-version.js";
import type { Planning } from "../planning.js";
import type { KeptFiles } from "../state/previous-claims.js";
import { needDirectory } from "../state/records.js";
import type { Operation } from "../types.js";
import { type InstallPlanning, ownFile } from "./actions.js";
import { planFile } from "./claimed-file.js";
import { planEdited } from "./config-file.js";

/** One entry of the old record, and how to get it back. */
export interface Step {
  pkg: string;
  entry: RecordEntry;
  location: string;
  /** Absent if the update did not touch it. */
  former?: FormerFile;
  /** What this file had displaced, which the update may have brought back. */
  displaced?: Displaced;
}

export function planKeptFile(
  planning: InstallPlanning,
  kept: KeptFiles,
  step: Step,
  claim: FileClaim,
  location: string,
): void {
  const { disk, draft, ledger, options, outgoing } = planning;
  const { pkg, entry, former, displaced } = step;
  // An offer for the same file has just been made.
  if (planning.offers.has(location)) return;
  const start = draft.operations.length;
  const stats = disk.stat(claim.path);
  const existing =
    stats && !stats.isDirectory() && outgoing.has(location)
      ? existingFileOf(planning, claim, location, stats)
      : undefined;
  const now = existing?.local.identity;
  const isAsLeft = now !== undefined && now === former?.written;
  const isEditedSince =
    existing &&
    !isAsLeft &&
    (claim.config || existing.previous?.replace === false) &&
    !existing.local.equals(existing.recorded) &&
    !existing.local.equals(existing.shipped);

  if (isEditedSince && !entry.offered) {
    // As in an update it stays, and the other version is offered, unless the file is the one from before the update.
    const shipped = kept.shippedClaimFor(claim, entry) ?? claim;
    const edited = existingFileOf(planning, shipped, location, existing.stats);
    if (now === former?.checksum) draft.keep(pkg, claim.path, "skip-config", claim.source);
    else planEdited(planning, edited, !edited.shipped.equals(edited.recorded), false);
    if (!ledger.entryOf(pkg, location)) ownFile(planning, claim, location, entry);
  } else {
    // What it had pushed aside once, it may push aside again.
    const displaces =
      displaced !== undefined &&
      !outgoing.has(location) &&
      ledger.ownersOf(location).every((owner) => displaced.owners.includes(owner));
    const updateConfig = isAsLeft || isEditedSince === true || displaces;
    planFile(
      { ...planning, options: { ...options, force: options.force || displaces, updateConfig } },
      claim,
      location,
    );
    const write = draft.operations.slice(start).find((operation) => operation.action === "install");
    if (write && !existing) Object.assign(write, planning.inheritor.earlierAccessOf(claim, location));
  }
  if (former?.closed) keepClosed(planning, draft.operations.slice(start), former.closed);
  const restored = restoredEntry(entry, ledger.entryOf(pkg, location));
  for (const owner of ledger.ownersOf(location))
    if (owner === pkg || planning.claimed.sharers.get(location)?.includes(owner)) ledger.own(owner, location, restored);
}

/** For a file that stays as it is. A path that has gone to another package, or to an unowned file, stays theirs. */
export function ownAgain(planning: InstallPlanning, { pkg, entry, location, former }: Step): void {
  const { disk, ledger, outgoing, claimed, draft } = planning;
  const isShared = (owner: string): boolean =>
    FileVersion.recorded(ledger.entryOf(owner, location) as RecordEntry).equals(FileVersion.recorded(entry));
  const stats = disk.stat(entry.path);
  const isUnowned = stats && !outgoing.has(location) && ledger.ownersOf(location).length === 0 && !former;
  if (isUnowned || claimed.directories.has(location) || !ledger.ownersOf(location).every(isShared)) return;
  if (!stats && lineageOf(parentOf(location)).some((path) => claimed.files.has(path))) return;
  const current = outgoing.get(location)?.entry;
  const isUnchanged = current !== undefined && FileVersion.recorded(current).equals(FileVersion.recorded(entry));
  ledger.own(
    pkg,
    location,
    isUnchanged ? ({ ...entry, stamp: (current as FileEntry).stamp } as RecordEntry) : unstamped(entry),
  );
  if (stats && !draft.removed.has(location)) needDirectory(planning, pkg, parentOf(entry.path));
}

/** What the old version shipped may hold a secret, and the file that it now goes to or beside may have been opened since. */
function keepClosed({ draft }: Planning, operations: readonly Operation[], closed: AccessMark): void {
  for (const write of operations) {
    if (write.action !== "install" || write.content.type === "link") continue;
    if (isNoEasierToRead(markOf(asWritten(write)), closed, ourIds().uid)) continue;
    Object.assign(write, { mode: write.mode & 0o700, owner: undefined });
    draft.warnings.push(`not everyone could read the restored version, so only you have access to ${write.path}`);
  }
}

/** The old entry, with what the plan has learnt of the file since. */
function restoredEntry(entry: RecordEntry, planned: RecordEntry | undefined): RecordEntry {
  if (isLink(entry) || !planned || isLink(planned)) return unstamped(entry);
  const chosen = (parseMode(entry.chosenBits) ?? 0) | (parseMode(planned.chosenBits) ?? 0);
  return {
    ...entry,
    stamp: undefined,
    base: planned.base ?? entry.base,
    private: planned.private ?? entry.private,
    chosenBits: chosen ? formatMode(chosen) : undefined,
  };
}

function unstamped(entry: RecordEntry): RecordEntry {
  return isLink(entry) ? entry : { ...entry, stamp: undefined };
}
