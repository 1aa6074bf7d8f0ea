import { accessSync, constants, lstatSync, readlinkSync } from "node:fs";
import { ABSENT, hasCode, tolerating } from "../errors.js";
import { printable } from "../os/printable.js";
import { FileVersion } from "../plan/disk/file-version.js";
import { OFFER_SUFFIX } from "../plan/rules/config-file.js";
import { createHasher } from "../record/checksum.js";
import { type FileEntry, isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import { isBinary, readShipped, readSmallFile } from "../record/shipped.js";
import type { Installation } from "./installation.js";
import { hunksOf } from "./unified-diff.js";

/** How one configuration file differs from another version of it. */
export interface Difference {
  package: string;
  path: string;
  /** What the package shipped, or the NAME.new that waits. */
  against: "shipped" | "new";
  /** A unified diff or, where there can be none, why. */
  patch?: { header: string; hunks: Buffer };
  reason?: string;
}

/** Every file is read with this user's own rights, so nobody is shown what they could not read themselves. */
export async function differencesOf(
  { disk, site }: Installation,
  records: readonly [string, PackageRecord][],
  warn: (message: string) => void,
): Promise<Difference[]> {
  const hasher = await createHasher();
  const differences: Difference[] = [];

  /** While a NAME.new waits, the user's edits started from an earlier version than the recorded one. */
  function originalOf(pkg: string, { checksum, base }: FileEntry, isWaiting: boolean): Buffer | undefined {
    return readShipped(site.state?.location as string, pkg, (isWaiting && base) || checksum, hasher);
  }

  function compare(pkg: string, entry: RecordEntry, isOffered: boolean): void {
    const path = disk.show(entry.path);
    const location = disk.locationOf(entry.path);
    const add = (against: Difference["against"], result: Pick<Difference, "patch" | "reason">): void =>
      void differences.push({ package: pkg, path, against, ...result });
    const stats = tolerating(ABSENT, () => lstatSync(location));
    if (stats?.isFile()) accessSync(location, constants.R_OK);
    const local = readSmallFile(location);
    const offered = isOffered ? readSmallFile(location + OFFER_SUFFIX) : undefined;
    if (!stats) add("shipped", { reason: "is missing" });
    else if (!FileVersion.onDisk(location, stats, hasher).equals(FileVersion.recorded(entry))) {
      const shipped = local && !isLink(entry) ? originalOf(pkg, entry, offered !== undefined) : undefined;
      if (stats.isSymbolicLink() || isLink(entry)) {
        const is = stats.isSymbolicLink() ? `a symlink to ${readlinkSync(location)}` : "no symlink";
        add("shipped", {
          reason: `is ${is}, but was shipped as ${isLink(entry) ? `a symlink to ${entry.target}` : "a file"}`,
        });
      } else if (!local) add("shipped", { reason: "is changed, and is too large to compare or not a file" });
      else if (!shipped)
        add("shipped", {
          reason:
            "is edited, but what was shipped is unknown: there is no copy of it, as after an install by an older rinstall or under a destdir",
        });
      else if (!shipped.equals(local)) add("shipped", patchOf(`${path} (shipped)`, shipped, path, local));
    }
    if (local && offered && !offered.equals(local)) add("new", patchOf(path, local, path + OFFER_SUFFIX, offered));
  }

  for (const [pkg, { entries }] of records) {
    const offers = new Set(entries.filter(({ offered }) => offered).map(({ path }) => path));
    for (const entry of entries.filter(({ replace, offered }) => !replace && !offered)) {
      try {
        compare(pkg, entry, offers.has(entry.path + OFFER_SUFFIX));
      } catch (error) {
        if (!hasCode(error, "EACCES")) throw error;
        warn(`${disk.show(entry.path)} is not compared: you may not read it, or the copy that was shipped`);
      }
    }
  }
  return differences;
}

function patchOf(
  oldName: string,
  before: Buffer,
  newName: string,
  after: Buffer,
): Pick<Difference, "patch" | "reason"> {
  const other = newName.endsWith(OFFER_SUFFIX) ? newName : "what was shipped";
  if (isBinary(before) || isBinary(after)) return { reason: `is binary, and differs from ${other}` };
  const hunks = hunksOf(before, after);
  if (!hunks) return { reason: `differs from ${other} in too many repeated lines to tell which is which` };
  return { patch: { header: `--- ${printable(oldName)}\n+++ ${printable(newName)}\n`, hunks } };
}
