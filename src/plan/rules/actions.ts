// The moves that the rules for files and configuration choose from. Each keeps the plan and the records in step.

import type { Stats } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { type ErrorCode, RinstallError } from "../../errors.js";
import type { FileClaim } from "../../layout/types.js";
import { childOf, nameOf, parentOf } from "../../os/paths.js";
import { type FileEntry, formatMode, isLink, type RecordEntry } from "../../record/model.js";
import { settledStampOf, signatureOf } from "../../record/stamp.js";
import { type Inheritance, type Inheritor, ownerTextOf } from "../access/carry-over.js";
import type { Access } from "../access/rule.js";
import type { ClaimMap } from "../claim-map.js";
import { type ExistingFile, existingFileOf } from "../disk/existing-file.js";
import type { SystemOwners } from "../disk/system-packages.js";
import type { Planning } from "../planning.js";
import { needDirectory } from "../state/records.js";
import type { Write } from "../types.js";
import type { GivenUp } from "./removed-file.js";

export interface FileOptions {
  force?: boolean;
  updateConfig?: boolean;
  /** Files that are there with the same content become the package's. */
  adopt?: boolean;
  /** False to keep nothing for rollback. */
  keep?: boolean;
  env: Environment;
  /** False when no record is written. */
  record?: boolean;
}

export interface InstallPlanning extends Planning {
  claimed: ClaimMap;
  options: FileOptions;
  /** Locations of the NAME.new files that the plan writes. */
  offers: Set<string>;
  /** Locations of the replaced files that do not have their recorded content. */
  unrecorded: Set<string>;
  inheritor: Inheritor;
  /** The packages' own files that others had displaced, and that now never come back. */
  givenUp: GivenUp[];
  system: SystemOwners;
  /** With --merge-config: the merge of the user's file and the package's, or why there is none. `base` is a checksum. */
  merge?(existing: ExistingFile, base: string | undefined): Buffer | string;
  /** By hard-link group: the files that the plan writes, and those that it would leave. */
  links: Map<string, { written: Write[]; left: ExistingFile[] }>;
  isRollback?: boolean;
  /** When planning began, for stamps. */
  now: number;
}

/** Writes the claim over `replaced`, whatever that is. */
export function installFile(
  planning: InstallPlanning,
  claim: FileClaim,
  location: string,
  replaced: Stats | undefined,
  { mode, owner, attributes }: Access = { mode: claim.mode, owner: claim.owner },
): RecordEntry {
  const { source, content } = claim;
  const avoidsTime = replaced !== undefined && mustAvoidTime(planning, claim, location, replaced);
  const name = nameOf(claim.path);
  const write = planning.draft.write(
    claim.package,
    claim.path,
    { action: "install", source, content, mode, owner, attributes, mtime: avoidsTime ? undefined : claim.mtime },
    replaced,
  );
  if (name !== nameOf(location)) write.renamedTo = childOf(parentOf(location), name);
  linkGroupOf(planning, claim)?.written.push(write);
  const entry = recordEntryOf(planning, claim, "", location);
  if (avoidsTime && !isLink(entry)) entry.avoidedTime = claim.mtime;
  ownFile(planning, claim, location, entry);
  return entry;
}

/** Writes the claim over its own earlier version, or over the user's configuration, and keeps what was set on that. */
export function replaceFile(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats } = existing;
  const inheritance = planning.inheritor.from(existing, "replaced");
  inheritance?.announce();
  if (!existing.local.equals(existing.recorded)) planning.unrecorded.add(location);
  noteAccess(installFile(planning, claim, location, stats, inheritance?.access), inheritance?.access.mode, inheritance);
}

/** Records what the next update needs, to tell the administrator's choices from the package's. `mode` is the file's. */
export function noteAccess(
  entry: RecordEntry,
  mode: number | undefined,
  inheritance: Pick<Inheritance, "chosen"> | undefined,
): void {
  if (isLink(entry) || mode === undefined || !inheritance) return;
  if (formatMode(mode) !== entry.mode) entry.leftMode = formatMode(mode);
  if (inheritance.chosen) entry.chosenBits = formatMode(inheritance.chosen);
}

/** The content on disk is already what the package ships. It is written again only for new access or a new spelling. */
export function refreshFile(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats, shipped } = existing;
  const { inheritor } = planning;
  const inheritance =
    !stats.isFile() || inheritor.isSettled(existing) ? undefined : inheritor.from(existing, "replaced");
  const needsWrite = inheritance?.isChange || nameOf(claim.path) !== nameOf(location);
  if (needsWrite && !(claim.config && planning.draft.unmovable.obstacleAt(location, stats))) {
    replaceFile(planning, existing);
    return;
  }
  const entry = recordEntryOf(planning, claim, shipped.identity);
  noteAccess(entry, stats.mode, inheritance);
  if (!isLink(entry) && !planning.disk.destdir) entry.stamp = settledStampOf(stats, planning.now);
  leaveFile(planning, existing, entry);
}

export function leaveFile(planning: InstallPlanning, existing: ExistingFile, entry: RecordEntry): void {
  const { claim, location, stats, previous } = existing;
  ownFile(planning, claim, location, entry);
  if (isLink(entry)) return;
  linkGroupOf(planning, claim)?.left.push(existing);
  const { mtime } = claim;
  if (mtime !== undefined && mtime === (previous as FileEntry | undefined)?.avoidedTime) entry.avoidedTime = mtime;
  else if (!hasTime(stats, mtime) && !(claim.config && planning.draft.unmovable.obstacleAt(location, stats)))
    planning.draft.times.push({ location, signature: signatureOf(stats), mtime });
}

/** Sets a file aside that must come back when the package goes. */
export function displaceFile({ draft, ledger }: Planning, { claim, location, stats }: ExistingFile): void {
  const copy = draft.setAside(claim.package, claim.path, stats);
  const owners = [...ledger.ownersOf(location)];
  const entry = owners[0] === undefined ? undefined : ledger.entryOf(owners[0], location);
  ledger.displaced.set(location, [
    ...(ledger.displaced.get(location) ?? []),
    { path: claim.path, copy, owners, entry },
  ]);
  ledger.disown(location);
}

export function recordEntryOf(
  { disk }: Planning,
  claim: FileClaim,
  checksum: string = "",
  awaits?: string,
): RecordEntry {
  const { path, content, config, mode } = claim;
  if (content.type === "link") return { path, target: content.target, replace: !config };
  const size = content.type === "bytes" ? content.bytes.length : content.size;
  // A staged record travels to other machines, where stamps mean nothing and would spoil reproducible packages.
  const sourceStamp = content.type === "file" && !disk.destdir ? content.stamp : undefined;
  return {
    path,
    checksum,
    replace: !config,
    mode: formatMode(mode),
    owner: ownerTextOf(claim),
    size,
    sourceStamp,
    stamp: undefined,
    awaits,
  };
}

export function ownFile(planning: InstallPlanning, claim: FileClaim, location: string, entry: RecordEntry): void {
  const { ledger, claimed, options } = planning;
  if (options.record === false) return;
  for (const pkg of [claim.package, ...(claimed.sharers.get(location) ?? [])]) {
    ledger.own(pkg, location, entry);
    needDirectory(planning, pkg, parentOf(claim.path));
  }
}

export function refuse(
  { disk, draft }: Planning,
  claim: FileClaim,
  problem: string,
  hint: string,
  code: ErrorCode = "conflict",
): void {
  draft.problems.push(new RinstallError(code, `${disk.show(claim.path)} ${problem}`, { hint }));
}

/** Caches and backups take an equal size and time for equal content, and reproducible builds give every version one time. */
function mustAvoidTime(planning: Planning, claim: FileClaim, location: string, replaced: Stats): boolean {
  if (claim.mtime === undefined || !replaced.isFile()) return false;
  if (claim.mtime === (planning.outgoing.get(location)?.entry as FileEntry | undefined)?.avoidedTime) return true;
  if (!hasTime(replaced, claim.mtime)) return false;
  const { local, shipped } = existingFileOf(planning, claim, location, replaced);
  return !local.equals(shipped);
}

/** Times are set to the microsecond, and some file systems keep only seconds. */
function hasTime({ mtimeMs }: Stats, mtime: number | undefined): boolean {
  return mtime !== undefined && (Math.abs(mtimeMs - mtime) < 0.01 || mtimeMs === Math.floor(mtime / 1000) * 1000);
}

/** Configuration gets no links: an edit to one file must not change another. */
function linkGroupOf(
  { links }: InstallPlanning,
  claim: FileClaim,
): { written: Write[]; left: ExistingFile[] } | undefined {
  if (claim.inode === undefined || claim.config) return undefined;
  const { template, replace, gzip } = claim.entry;
  const key = JSON.stringify([claim.package, claim.inode, claim.mode, template, [...(replace ?? [])], gzip]);
  if (!links.has(key)) links.set(key, { written: [], left: [] });
  return links.get(key);
}
