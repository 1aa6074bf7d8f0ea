// The moves that the rules for files and configuration choose from. Each keeps the plan and the records in step.

import type { Stats } from "node:fs";
import { type ErrorCode, RinstallError } from "../errors.js";
import type { FileClaim } from "../layout/claims.js";
import { parentOf } from "../paths.js";
import { formatMode, isLink, type RecordEntry } from "../record/model.js";
import { settledStampOf, signatureOf } from "../record/stamp.js";
import type { Layout } from "./collisions.js";
import { FileVersion, type Versions } from "./compare.js";
import type { Planning } from "./planning.js";
import { needDirectory } from "./records.js";
import { EMPTIED_DIRECTORY, type Write } from "./types.js";

export interface FileOptions {
  force?: boolean;
  updateConfig?: boolean;
  /** False when no record is written. */
  record?: boolean;
}

export interface InstallPlanning extends Planning {
  layout: Layout;
  options: FileOptions;
  /** Locations of the NAME.new files that the plan writes. */
  offers: Set<string>;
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

type Variation = Partial<Pick<Write, "mode" | "owner">> & { offered?: true };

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

export function installFile(
  planning: InstallPlanning,
  claim: FileClaim,
  location: string,
  stats: Stats | undefined,
  { mode = claim.mode, owner, offered }: Variation = {},
): void {
  const { source, content } = claim;
  const replaces = stats && (stats.isDirectory() ? EMPTIED_DIRECTORY : signatureOf(stats));
  planning.draft.write(claim.package, claim.path, { action: "install", source, content, mode, owner, replaces });
  if (offered) planning.offers.add(location);
  const entry = recordEntryOf(planning, claim, "", location);
  ownFile(planning, claim, location, offered ? { ...entry, replace: false, offered } : entry);
}

/** The file on disk is already what the package ships. */
export function leaveFile(planning: InstallPlanning, { claim, location, stats, shipped }: ExistingFile): void {
  const entry = recordEntryOf(planning, claim, shipped.identity);
  if (!isLink(entry) && !planning.disk.destdir) entry.stamp = settledStampOf(stats, planning.now);
  ownFile(planning, claim, location, entry);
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
  { path, content, config, mode }: FileClaim,
  checksum: string = "",
  awaits?: string,
): RecordEntry {
  if (content.type === "link") return { path, target: content.target, replace: !config };
  const size = content.type === "bytes" ? content.bytes.length : content.size;
  // A staged record travels to other machines, where stamps mean nothing and would spoil reproducible packages.
  const sourceStamp = content.type === "file" && !disk.destdir ? content.stamp : undefined;
  return { path, checksum, replace: !config, mode: formatMode(mode), size, sourceStamp, awaits };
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
