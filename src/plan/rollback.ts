// A rollback is an update whose source is what the last update kept. It keeps in turn, so a second one goes forward.

import type { Stats } from "node:fs";
import { collect, RinstallError, throwIfAny } from "../errors.js";
import type { Claim } from "../layout/types.js";
import { describeVersion, type RecordEntry } from "../record/model.js";
import { type FormerFile, type FormerLayer, type Previous, readPrevious } from "../record/previous.js";
import { signatureOf } from "../record/stamp.js";
import { Inheritor } from "./access/carry-over.js";
import { FileVersion } from "./disk/file-version.js";
import { planFiles, startInstalling } from "./install-steps.js";
import { type Planning, startPlanning } from "./planning.js";
import type { FileOptions } from "./rules/actions.js";
import { forgetDisplacedFiles } from "./rules/removed-file.js";
import { ownAgain, planKeptFile, type Step } from "./rules/rolled-back-file.js";
import type { Site } from "./site.js";
import { upgradeNotesOf } from "./state/choices.js";
import { KeptFiles } from "./state/previous-claims.js";
import { displaceAgain, isCovered } from "./state/previous-displaced.js";
import { installTimeNow } from "./state/records.js";
import { planState } from "./state/repair-or-update.js";
import type { Plan } from "./types.js";
import { assertInstalled } from "./uninstall.js";

export async function planRollback(site: Site, packages: string[], options: FileOptions): Promise<Plan> {
  const base = await startPlanning(site, packages);
  const { disk, draft, ledger } = base;
  assertInstalled(base);
  const versions = packages.map((pkg) => [pkg, previousOf(base, pkg)] as const);
  const kept = new KeptFiles(base);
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
    draft.incoming.set(pkg, record.details.version);
    draft.notes.push(
      `${pkg} goes from ${describeVersion(ledger.records.get(pkg)?.details)} to ${describeVersion(record.details)}`,
    );
    draft.notes.push(...upgradeNotesOf(pkg, ledger.records.get(pkg)?.details, record.details));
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
  draft.markConfiguration(planning.claimed.files, planning.offers);
  return draft.finish(packages, ledger.records);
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

function isAsRecorded({ outgoing, hasher }: Planning, location: string, stats: Stats): boolean {
  const entry = outgoing.get(location)?.entry;
  return entry !== undefined && FileVersion.onDisk(location, stats, hasher, entry).equals(FileVersion.recorded(entry));
}
