// Nothing that we derive from a file is easier to read than the file: not its checksum, a copy, or an offer beside it.
// A file can be closed at any time, so every changing command looks at every package.

import { parentOf } from "../../os/paths.js";
import { type FileEntry, isLink, type PackageRecord, parseMode, type RecordEntry } from "../../record/model.js";
import { isWithheld } from "../../record/private.js";
import { Exposure } from "../access/exposure.js";
import { ourIds } from "../access/on-disk.js";
import { isNoEasierToRead, isOpenToAll, markOf } from "../access/rule.js";
import { FileVersion } from "../disk/file-version.js";
import type { Planning } from "../planning.js";
import { OFFER_SUFFIX } from "../rules/config-file.js";
import { writeRecord } from "./records.js";
import { planShipped, type Shipping } from "./shipped-copies.js";

/** The last step of a plan. `changed` has the records that it writes. */
export function planPrivacy(
  planning: Planning,
  changed: ReadonlyMap<string, PackageRecord>,
  shipping?: Shipping,
): void {
  const { draft, ledger } = planning;
  if (!draft.site.state) return;
  const exposure = new Exposure(planning, draft.operations);
  for (const [pkg, record] of new Map([...ledger.records, ...changed])) {
    const isOurs = record.format !== undefined && ledger.installers.get(pkg) === ourIds().uid;
    if (!ledger.has(pkg) || !(changed.has(pkg) || isOurs)) continue;
    draft.hidden(() => {
      const hasClosedOffer = closeOffers(planning, exposure, pkg, record);
      const isMarked = markPrivate(planning, exposure, pkg, record);
      if (isMarked && !changed.has(pkg)) writeRecord(planning, pkg, record);
      if (hasClosedOffer || (isMarked && !changed.has(pkg)))
        draft.notes.push(
          `not everyone may read the files of ${pkg}, so rinstall's copies and checksums are closed too`,
        );
      planShipped(planning, pkg, record, isMarked || changed.has(pkg), shipping);
    });
  }
}

/** Whether any entry has become private. */
function markPrivate(planning: Planning, exposure: Exposure, pkg: string, record: PackageRecord): boolean {
  const { packages, disk, ledger } = planning;
  // A value from --set may be a password, which must not stay testable once the administrator closes its file.
  const hasSet = (name: string): boolean => ledger.records.get(name)?.details.set !== undefined;
  const isSet = record.details.set !== undefined || hasSet(pkg);
  // To look at every program of every other package would slow each command down.
  const looksAtAll = isSet || packages.includes(pkg);

  function isClosed({ path, replace, mode }: FileEntry): boolean {
    if (!replace && isSet) return true;
    const location = disk.locationOf(path);
    if (looksAtAll || !replace || !isOpenToAll({ mode: parseMode(mode) ?? 0o644 }))
      return exposure.isClosed(location, !replace);
    return !exposure.isReachable(parentOf(location));
  }

  const isUnmarked = (entry: RecordEntry | undefined): entry is FileEntry =>
    entry !== undefined && !isLink(entry) && !entry.private;
  const closed = record.entries.filter(isUnmarked).filter(isClosed);
  for (const { entry, copy, owners } of record.displaced) {
    if (!isUnmarked(entry)) continue;
    const isSecret = !entry.replace && owners.some(hasSet);
    const access = exposure.accessAt(disk.locationOf(copy));
    const isReachable = exposure.isReachable(parentOf(disk.locationOf(entry.path)));
    if (isSecret || !isReachable || (access && !isOpenToAll(access))) closed.push(entry);
  }
  for (const entry of closed) entry.private = true;
  return closed.length > 0;
}

/** Gives each offer that still is the package's text the access of the file beside it. Whether any had more. */
function closeOffers(
  { disk, draft, hasher }: Planning,
  exposure: Exposure,
  pkg: string,
  { entries }: PackageRecord,
): boolean {
  let hasClosed = false;
  for (const entry of entries.filter((each) => each.offered && !isLink(each) && !isWithheld(each))) {
    const location = disk.locationOf(entry.path);
    const offer = exposure.accessAt(location);
    const original = exposure.accessAt(location.slice(0, -OFFER_SUFFIX.length));
    if (!offer || !original || isOpenToAll(original) || isNoEasierToRead(markOf(offer), markOf(original), ourIds().uid))
      continue;
    const access = { ...original, mode: original.mode & offer.mode };
    const [write, stats] = [exposure.writeAt(location), disk.stat(entry.path)];
    if (write) Object.assign(write, access);
    else if (stats?.isFile() && !draft.removed.has(location) && !draft.unmovable.obstacleAt(location, stats)) {
      if (!FileVersion.onDisk(location, stats, hasher).equals(FileVersion.recorded(entry))) continue;
      exposure.add(draft.rewrite(pkg, entry.path, { type: "file", path: location, size: stats.size }, access, stats));
      hasClosed = true;
    }
  }
  return hasClosed;
}
