// rinstall's own copies of a package's files: its configuration as shipped, and its previous version.
// They change only with the package's record, so an update that changes nothing still changes nothing.

import { readdirSync, statSync } from "node:fs";
import { ABSENT, tolerating } from "../errors.js";
import type { FileClaim } from "../layout/types.js";
import { childOf, isWithin, lineageOf, parentOf } from "../paths.js";
import { isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import { MAX_CONFIG_BYTES, shippedDirectoryOf } from "../record/shipped.js";
import { PREVIOUS, SHIPPED } from "../record/state.js";
import { FileVersion } from "./compare.js";
import type { InstallPlanning } from "./moves.js";
import type { Planning } from "./planning.js";
import { directoryModeAt } from "./site.js";
import { isWrite } from "./types.js";

/** For a package that has no record any more. */
export function discardCopies(planning: Planning, pkg: string): void {
  planning.draft.hidden(() => {
    for (const folder of [SHIPPED, PREVIOUS]) discardFolder(planning, folder, pkg);
  });
}

/** Call it once the records are planned. */
export async function planCopies(planning: InstallPlanning): Promise<void> {
  const { packages, disk, draft, ledger, options, isRollback } = planning;
  if (!draft.site.state) return;
  const records = new Map<string, PackageRecord>();
  for (const operation of draft.operations)
    if (isWrite(operation) && operation.content.type === "record")
      records.set(operation.package, operation.content.record);
  const keeps =
    options.keep !== false && !disk.destdir && packages.some((pkg) => records.has(pkg) && ledger.records.has(pkg));
  const keeper = keeps ? new (await import("./keep.js")).Keeper(planning) : undefined;
  const adopted = draft.locationsOf("adopt");

  for (const pkg of packages) {
    const [old, record] = [ledger.records.get(pkg), records.get(pkg)];
    if (!ledger.has(pkg)) discardCopies(planning, pkg);
    else if (options.keep === false) draft.hidden(() => discardFolder(planning, PREVIOUS, pkg));
    if (!record) continue;
    // Putting back a file that was edited or deleted must not cost the way back to the version before.
    const isRepair =
      old?.details.installed !== undefined && !isRollback && isSameVersion(planning, old, record, adopted);
    if (isRepair) {
      const { version = old.details.version, set } = record.details;
      record.details = { ...old.details, version, set };
    }
    draft.hidden(() => {
      if (keeper && isRepair) keeper.amend(pkg);
      else if (keeper && old) keeper.keepVersion(pkg, record);
      else if (options.keep !== false) discardFolder(planning, PREVIOUS, pkg);
      if (!disk.destdir)
        planShipped(planning, pkg, isRepair ? undefined : [...record.entries, ...(keeper && old ? old.entries : [])]);
    });
  }
}

/** What is `adopted` was there all along, and so were its directories. */
function isSameVersion(
  { layout, disk, hasher }: InstallPlanning,
  old: PackageRecord,
  record: PackageRecord,
  adopted: ReadonlySet<string>,
): boolean {
  const own = ({ entries }: PackageRecord): RecordEntry[] => entries.filter(({ offered }) => !offered);
  const before = new Map(own(old).map((entry) => [entry.path, entry]));
  const entries = own(record).filter(({ path }) => !adopted.has(disk.locationOf(path)));
  const [was, is] = [old.details.version, record.details.version];
  if (
    (was !== undefined && is !== undefined && was !== is) ||
    before.size !== entries.length ||
    (adopted.size === 0 && `${old.directories}` !== `${record.directories}`)
  )
    return false;
  return entries.every((entry) => {
    const [earlier, claim] = [before.get(entry.path), layout.files.get(disk.locationOf(entry.path))];
    const facts = (each: RecordEntry): string => `${each.replace} ${isLink(each) ? "" : [each.mode, each.owner]}`;
    if (!earlier || !claim || facts(earlier) !== facts(entry)) return false;
    const isAwaited = !isLink(entry) && entry.awaits !== undefined;
    return (isAwaited ? FileVersion.shipped(claim.content, hasher, earlier) : FileVersion.recorded(entry)).equals(
      FileVersion.recorded(earlier),
    );
  });
}

/** Adds the missing copies. Given the entries that are still `wanted`, it drops the copies that none of them needs. */
function planShipped(planning: InstallPlanning, pkg: string, wanted: RecordEntry[] | undefined): void {
  const { layout, disk, draft, ledger, hasher } = planning;
  const directory = shippedDirectoryOf(draft.site.state?.path as string, pkg);
  const present = tolerating([...ABSENT, "EACCES"], () => readdirSync(disk.directory(directory).location)) ?? [];
  const needed = new Set(
    wanted?.flatMap((entry) => (isLink(entry) || entry.replace ? [] : [entry.checksum, entry.base ?? ""])) ?? present,
  );
  const known = new Set(present);
  for (const [location, entry] of ledger.open(pkg).entries) {
    const claim = entry.replace || entry.offered ? undefined : layout.files.get(location);
    if (!claim || isLink(entry) || (entry.size ?? 0) > MAX_CONFIG_BYTES) continue;
    const checksum = FileVersion.shipped(claim.content, hasher).identity as string;
    if (!entry.awaits && entry.checksum !== checksum) continue; // A rollback brings the user's own file back.
    needed.add(checksum);
    if (known.has(checksum)) continue;
    known.add(checksum);
    const mode = isPublic(planning, claim) ? 0o644 : 0o600;
    draft.write(pkg, childOf(directory, checksum), {
      action: "record",
      source: claim.source,
      content: claim.content,
      mode,
    });
  }
  if (![...known].some((name) => needed.has(name))) {
    discardFolder(planning, SHIPPED, pkg);
    return;
  }
  for (const path of present.filter((name) => !needed.has(name)).map((name) => childOf(directory, name))) {
    const stats = disk.stat(path);
    if (stats) draft.remove(pkg, path, stats);
  }
}

/** Whether everyone who can reach the records can read the installed file too. */
function isPublic({ disk, draft }: InstallPlanning, { path, mode }: FileClaim): boolean {
  const isOpen = (directory: string): boolean => {
    const { exists, location } = disk.directory(directory);
    const actual = exists
      ? statSync(location).mode
      : (draft.directoryAccess.get(directory)?.mode ?? directoryModeAt(draft.site, location));
    return (actual & 0o001) !== 0 || isWithin(location, draft.site.state?.location as string);
  };
  return (mode & (disk.stat(path)?.mode ?? mode) & 0o044) === 0o044 && lineageOf(parentOf(path)).every(isOpen);
}

function discardFolder({ disk, draft }: Planning, folder: string, pkg: string): void {
  const parent = `${draft.site.state?.path}/${folder}`;
  const stats = disk.stat(childOf(parent, pkg));
  if (!stats) return;
  draft.remove(pkg, childOf(parent, pkg), stats);
  draft.removeDirectoryIfEmpty(pkg, parent);
}
