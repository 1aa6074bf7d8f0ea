// The moves that the rules for files and configuration choose from. Each keeps the plan and the records in step.

import type { Stats } from "node:fs";
import type { Environment } from "../dirs/variables.js";
import { type ErrorCode, RinstallError } from "../errors.js";
import type { FileClaim } from "../layout/types.js";
import { childOf, nameOf, parentOf } from "../paths.js";
import { type FileEntry, formatMode, isLink, type RecordEntry } from "../record/model.js";
import { settledStampOf, signatureOf } from "../record/stamp.js";
import type { Access, AccessRules, Replacement } from "./access.js";
import type { Layout } from "./collisions.js";
import { FileVersion, type Versions } from "./compare.js";
import type { Planning } from "./planning.js";
import { needDirectory } from "./records.js";
import type { SystemOwners } from "./system-packages.js";
import type { Write } from "./types.js";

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
  layout: Layout;
  options: FileOptions;
  /** Locations of the NAME.new files that the plan writes. */
  offers: Set<string>;
  access: AccessRules;
  system: SystemOwners;
  /** With --merge-config: the merge of the user's file and the package's, or why there is none. `base` is a checksum. */
  merge?(existing: ExistingFile, base: string | undefined): Buffer | string;
  /** By hard-link group: the files that the plan writes, and those that it would leave. */
  links: Map<string, { written: Write[]; left: ExistingFile[] }>;
  isRollback?: boolean;
  /** When planning began, for stamps. */
  now: number;
}

/** A claim on a path where a file already is. */
export interface ExistingFile extends Versions {
  claim: FileClaim;
  location: string;
  stats: Stats;
  /** Its entry in the package's old record. */
  previous?: RecordEntry;
}

export function existingFileOf(
  { hasher, outgoing }: Planning,
  claim: FileClaim,
  location: string,
  stats: Stats,
): ExistingFile {
  const previous = outgoing.get(location)?.entry;
  const local = FileVersion.onDisk(location, stats, hasher, previous);
  const shipped = FileVersion.shipped(claim.content, hasher, previous);
  return { claim, location, stats, previous, local, shipped, recorded: previous && FileVersion.recorded(previous) };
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
  installFile(planning, claim, location, stats, inheritedAccess(planning, existing));
}

export function inheritedAccess(planning: InstallPlanning, existing: ExistingFile): Access | undefined {
  const isFileForFile = existing.stats.isFile() && existing.claim.content.type !== "link";
  if (!isFileForFile) return undefined;
  const access = planning.access.inherit(replacementOf(planning, existing));
  return hasNewOwner(existing) ? { ...access, owner: existing.claim.owner } : access;
}

/** Whether the package asks for another owner than last time. Otherwise the one on disk stays. */
export function hasNewOwner({ claim, previous }: ExistingFile): boolean {
  return ownerTextOf(claim) !== (previous as FileEntry | undefined)?.owner;
}

function ownerTextOf({ owner, entry, content }: FileClaim): string | undefined {
  return owner && content.type !== "link"
    ? `${owner.uid < 0 ? "" : entry.owner}:${owner.gid < 0 ? "" : entry.group}`
    : undefined;
}

/** The content on disk is already what the package ships. It is written again only for a new mode or spelling. */
export function refreshFile(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats, shipped } = existing;
  const mode = stats.mode & 0o7777;
  const needsMode =
    stats.isFile() && mode !== claim.mode && mode !== planning.access.modeFor(replacementOf(planning, existing));
  const needsWrite = needsMode || hasNewOwner(existing) || nameOf(claim.path) !== nameOf(location);
  if (needsWrite && !(claim.config && planning.draft.pins.pinOf(location, stats))) {
    replaceFile(planning, existing);
    return;
  }
  const entry = recordEntryOf(planning, claim, shipped.identity);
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
  else if (!hasTime(stats, mtime) && !(claim.config && planning.draft.pins.pinOf(location, stats)))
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
  const { ledger, layout, options } = planning;
  if (options.record === false) return;
  for (const pkg of [claim.package, ...(layout.sharers.get(location) ?? [])]) {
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

function replacementOf(
  { disk }: Planning,
  { claim, location, stats, previous, local, shipped }: ExistingFile,
): Replacement {
  const recorded = (previous as FileEntry | undefined)?.mode;
  return {
    location,
    shown: disk.show(claim.path),
    stats,
    recordedMode: recorded === undefined ? undefined : Number.parseInt(recorded, 8),
    shippedMode: claim.mode,
    isConfig: claim.config || previous?.replace === false,
    isSameContent: () => local.equals(shipped),
  };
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
