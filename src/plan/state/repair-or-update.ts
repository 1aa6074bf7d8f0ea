// Whether an update makes a new version, and so what is kept for rollback.
// That changes only with the package's record, so an update that changes nothing still changes nothing.

import { collect } from "../../errors.js";
import { needsRendering } from "../../layout/template.js";
import { hasSameRequest } from "../../record/ledger.js";
import { isLink, type PackageRecord, type RecordEntry } from "../../record/model.js";
import { readPrevious } from "../../record/previous.js";
import { PREVIOUS, SHIPPED } from "../../record/state.js";
import { FileVersion } from "../disk/file-version.js";
import type { Planning } from "../planning.js";
import type { InstallPlanning } from "../rules/actions.js";
import { discardFolder } from "../rules/removed-file.js";
import { planPrivacy } from "./privacy.js";
import { planRecords } from "./records.js";

/** For a package that has no record any more. */
export function discardCopies(planning: Planning, pkg: string): void {
  planning.draft.hidden(() => {
    for (const folder of [SHIPPED, PREVIOUS]) discardFolder(planning, folder, pkg);
  });
}

/** Plans all that changes in the state directory. Call it once the files are planned. */
export async function planState(planning: InstallPlanning): Promise<void> {
  const { packages, claimed, disk, draft, ledger, options, isRollback, givenUp } = planning;
  if (!draft.site.state) return;
  const records = planRecords(planning);
  const keeps =
    options.keep !== false && !disk.destdir && packages.some((pkg) => records.has(pkg) && ledger.records.has(pkg));
  const keeper = keeps ? new (await import("./keep-previous.js")).Keeper(planning) : undefined;
  const adopted = draft.locationsOf("adopt");
  const earlier = new Map<string, RecordEntry[]>();

  for (const pkg of packages) {
    const [old, record] = [ledger.records.get(pkg), records.get(pkg)];
    if (!ledger.has(pkg)) discardCopies(planning, pkg);
    else if (options.keep === false) draft.hidden(() => discardFolder(planning, PREVIOUS, pkg));
    if (!record) continue;
    // Putting back a file that was edited or deleted must not cost the way back to the version before.
    const isRepair =
      old?.details.installed !== undefined && !isRollback && isSameVersion(planning, pkg, old, record, adopted);
    if (isRepair) {
      const { version = old.details.version, set } = record.details;
      const current = hasSameRequest(old.details, record.details) ? old.details : record.details;
      record.details = { ...current, installed: old.details.installed, version, set };
    } else {
      const displaced = givenUp.flatMap(({ package: owner, layer }) => (owner === pkg && layer.entry) || []);
      earlier.set(pkg, keeper && old ? [...old.entries, ...displaced].filter(({ replace }) => !replace) : []);
    }
    draft.hidden(() => {
      if (keeper && isRepair) keeper.amend(pkg);
      else if (keeper && old) keeper.keepVersion(pkg, record);
      else if (options.keep !== false) discardFolder(planning, PREVIOUS, pkg);
    });
  }
  planPrivacy(planning, records, { claims: claimed.files, earlier });
}

/** What is `adopted` was there all along, and so were its directories. */
function isSameVersion(
  planning: InstallPlanning,
  pkg: string,
  old: PackageRecord,
  record: PackageRecord,
  adopted: ReadonlySet<string>,
): boolean {
  const { claimed, disk, hasher } = planning;
  const own = ({ entries }: PackageRecord): RecordEntry[] => entries.filter(({ offered }) => !offered);
  const before = new Map(own(old).map((entry) => [entry.path, entry]));
  const entries = own(record).filter(({ path }) => !adopted.has(disk.locationOf(path)));
  const [was, is] = [old.details.version, record.details.version];
  if (
    (was !== undefined && is !== undefined && was !== is) ||
    before.size !== entries.length ||
    (entries.length === own(record).length && `${old.directories}` !== `${record.directories}`)
  )
    return false;
  const mayRenderAnew = addsForgottenValue(planning, pkg, old, record);
  return entries.every((entry) => {
    const [earlier, claim] = [before.get(entry.path), claimed.files.get(disk.locationOf(entry.path))];
    const facts = (each: RecordEntry): string => `${each.replace} ${isLink(each) ? "" : each.mode}`;
    if (!earlier || !claim || facts(earlier) !== facts(entry)) return false;
    if (!isLink(earlier) && !isLink(entry) && earlier.owner !== entry.owner) return false;
    if (mayRenderAnew && needsRendering(claim.entry)) return true;
    const isAwaited = !isLink(entry) && entry.awaits !== undefined;
    return (isAwaited ? FileVersion.shipped(claim.content, hasher, earlier) : FileVersion.recorded(entry)).equals(
      FileVersion.recorded(earlier),
    );
  });
}

/** Whether this run has a --set that the version before had, and that the last update was warned of lacking. */
function addsForgottenValue({ draft }: Planning, pkg: string, old: PackageRecord, record: PackageRecord): boolean {
  const added = record.details.set?.filter((name) => !old.details.set?.includes(name)) ?? [];
  const previous =
    added.length > 0 ? collect([], () => readPrevious(draft.site.state?.location as string, pkg)) : undefined;
  return added.some((name) => previous?.record.details.set?.includes(name));
}
