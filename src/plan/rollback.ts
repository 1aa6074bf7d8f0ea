// A rollback is an update whose source is what the last update kept. It keeps in turn, so a second one goes forward.

import type { Stats } from "node:fs";
import type { Directories } from "../dirs/resolve.js";
import { collect, RinstallError, throwIfAny } from "../errors.js";
import type { Claim, FileClaim } from "../layout/types.js";
import { lineageOf, parentOf } from "../os/paths.js";
import {
  type Displaced,
  describeVersion,
  type FileEntry,
  formatMode,
  isLink,
  parseMode,
  type RecordEntry,
} from "../record/model.js";
import { type AccessMark, type FormerFile, type FormerLayer, type Previous, readPrevious } from "../record/previous.js";
import { signatureOf } from "../record/stamp.js";
import { Inheritor } from "./access/inherit.js";
import { asWritten, ourIds } from "./access/reader.js";
import { isNoEasierToRead, markOf } from "./access/rule.js";
import { existingFileOf } from "./disk/existing-file.js";
import { FileVersion } from "./disk/file-version.js";
import { planFiles, startInstalling } from "./install-steps.js";
import { type Planning, startPlanning } from "./planning.js";
import { type FileOptions, type InstallPlanning, ownFile } from "./rules/actions.js";
import { planFile } from "./rules/claimed-file.js";
import { planEdited } from "./rules/config-file.js";
import { forgetDisplacedFiles } from "./rules/removed-file.js";
import type { Site } from "./site.js";
import { planState } from "./state/new-version.js";
import { KeptFiles } from "./state/previous-claims.js";
import { displaceAgain, isCovered } from "./state/previous-displaced.js";
import { installTimeNow, needDirectory } from "./state/records.js";
import type { Operation, Plan } from "./types.js";
import { assertInstalled } from "./uninstall.js";

/** One entry of the old record, and how to get it back. */
interface Step {
  pkg: string;
  entry: RecordEntry;
  location: string;
  /** Absent if the update did not touch it. */
  former?: FormerFile;
  /** What this file had displaced, which the update may have brought back. */
  displaced?: Displaced;
}

export async function planRollback(
  site: Site,
  directories: Directories,
  packages: string[],
  options: FileOptions,
): Promise<Plan> {
  const base = await startPlanning(site, packages);
  const { disk, draft, ledger } = base;
  assertInstalled(base);
  const versions = packages.map((pkg) => [pkg, previousOf(base, pkg)] as const);
  const kept = new KeptFiles(base, directories);
  const steps = new Map<string, Step>();
  const claims: Claim[] = [];
  const covered: [pkg: string, Previous, FormerLayer][] = [];

  for (const [pkg, previous] of versions) {
    const { record, manifest } = previous;
    const formers = new Map(manifest.files.map((former) => [former.path, former]));
    const displaced = new Map(record.displaced.map((layer) => [layer.path, layer]));
    const entries = [...record.entries];
    for (const former of manifest.displaced ?? []) {
      const { path, entry } = former.layer;
      if (isCovered(base, disk.locationOf(path))) {
        collect(draft.problems, () => kept.claimFor(pkg, previous, entry as RecordEntry, former.file));
        covered.push([pkg, previous, former]);
      } else {
        entries.push(entry as RecordEntry);
        formers.set(path, former.file);
      }
    }
    for (const entry of entries) {
      const { path } = entry;
      const step = {
        pkg,
        entry,
        location: disk.locationOf(path),
        former: formers.get(path),
        displaced: displaced.get(path),
      };
      steps.set(`${pkg}\0${path}`, step);
      const claim =
        step.former && collect(draft.problems, () => kept.claimFor(pkg, previous, entry, step.former as FormerFile));
      if (claim) claims.push(claim);
    }
    for (const claim of kept.directoryClaimsFor(pkg, previous)) claims.push(claim);
    ledger.open(pkg).details = { ...record.details, installed: disk.destdir ? undefined : installTimeNow() };
    draft.notes.push(
      `${pkg} goes from ${describeVersion(ledger.records.get(pkg)?.details)} to ${describeVersion(record.details)}`,
    );
    for (const { path, mtime } of manifest.times) {
      const stats = disk.stat(path);
      if (stats && isAsRecorded(base, disk.locationOf(path), stats))
        draft.times.push({ location: disk.locationOf(path), signature: signatureOf(stats), mtime });
    }
  }
  throwIfAny(draft.problems);

  const inheritor = new Inheritor(base, kept.earlier);
  const planning = { ...(await startInstalling(base, claims, options)), inheritor, isRollback: true };
  // A file that the update did not touch is the same in both versions, also where it has since been displaced.
  planning.givenUp = forgetDisplacedFiles(planning, (pkg, { path }) => {
    const step = steps.get(`${pkg}\0${path}`);
    return step !== undefined && !step.former;
  });
  // The old bytes are entitled to their old time.
  for (const outgoing of base.outgoing.values())
    outgoing.entry = { ...outgoing.entry, avoidedTime: undefined } as RecordEntry;
  const unclaimed = [...steps.values()].filter(({ location }) => !planning.claimed.files.has(location));
  // Owning a file first keeps it from being removed. One that was missing before the update goes again.
  const wasMissing = ({ former }: Step): boolean => former !== undefined && former.checksum === undefined;
  for (const step of unclaimed) if (!wasMissing(step)) ownAgain(planning, step);
  planFiles(planning, claims, (claim, location) =>
    planKeptFile(planning, kept, steps.get(`${claim.package}\0${claim.path}`) as Step, claim, location),
  );
  const edited = draft.locationsOf("keep");
  for (const step of unclaimed.filter(wasMissing)) {
    const stats = disk.stat(step.entry.path);
    if (!stats || draft.removed.has(step.location) || (stats.isFile() && edited.has(step.location)))
      ownAgain(planning, step);
  }
  const missing = unclaimed.filter(
    ({ entry, location }) => !entry.offered && (draft.removed.has(location) || !disk.stat(entry.path)),
  );
  for (const { entry } of missing)
    draft.warnings.push(`${disk.show(entry.path)} cannot be brought back: it had been deleted, so no copy was kept`);
  for (const [pkg, previous, former] of covered) displaceAgain(planning, pkg, previous, former);
  await planState(planning);
  return draft.finish(packages);
}

function previousOf({ draft, ledger }: Planning, pkg: string): Previous {
  const previous = readPrevious(draft.site.state?.location as string, pkg);
  if (previous && previous.manifest.replacedAt === ledger.records.get(pkg)?.details.installed) return previous;
  const reason = previous
    ? "another program has changed its record since"
    : "only an update keeps one, and none under a destdir or with --no-keep";
  throw new RinstallError("cannot-roll-back", `there is no earlier version of ${pkg} to go back to: ${reason}`, {
    hint: "install the version that you want from its source, with --update",
  });
}

function planKeptFile(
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
function ownAgain(planning: InstallPlanning, { pkg, entry, location, former }: Step): void {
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

function isAsRecorded({ outgoing, hasher }: Planning, location: string, stats: Stats): boolean {
  const entry = outgoing.get(location)?.entry;
  return entry !== undefined && FileVersion.onDisk(location, stats, hasher, entry).equals(FileVersion.recorded(entry));
}
