// What something else, such as a self-updater, put inside the tree of a release that was kept whole.

import { type Dirent, readdirSync } from "node:fs";
import { posix } from "node:path";
import { ABSENT, tolerating } from "../../errors.js";
import { childOf, isWithin, lineageOf, lineagesOf, nameOf, parentOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import { isLink, type LinkEntry, type PackageRecord, type RecordEntry } from "../../record/model.js";
import type { Planning } from "../planning.js";
import type { Disk } from "./disk.js";

const UNLISTABLE = [...ABSENT, "EACCES", "ENAMETOOLONG"];

/** Whether the file at a location is accounted for. */
type IsKnown = (location: string) => boolean;

/** Final paths, sorted. A directory with nothing known in it stands for all that it holds, and ends in a slash. */
export function addedFilesOf(
  disk: Disk,
  pkg: string,
  { details, entries, directories }: Pick<PackageRecord, "details" | "entries" | "directories">,
  isKnown: IsKnown,
): string[] {
  const tree = details.source?.layout === "guessed" ? treeOf(disk, pkg, entries) : undefined;
  if (tree === undefined) return [];
  const own = lineagesOf([...entries.map(({ path }) => parentOf(path)), ...directories]);

  function search(directory: string, location: string): { added: string[]; holdsKnown: boolean } {
    const children = tolerating(UNLISTABLE, () => readdirSync(location, { withFileTypes: true }));
    if (!children) return { added: own.has(directory) ? [] : [`${directory}/`], holdsKnown: false };
    const results = children.filter(({ name }) => !name.startsWith(".rinstall-")).map(examine);
    const added = results.flatMap((result) => result.added);
    const holdsKnown = own.has(directory) || results.some((result) => result.holdsKnown);
    return { added: holdsKnown || added.length === 0 ? added : [`${directory}/`], holdsKnown };

    function examine(child: Dirent): ReturnType<typeof search> {
      const [path, childLocation] = [childOf(directory, child.name), childOf(location, child.name)];
      if (isKnown(childLocation) && !child.isDirectory()) return { added: [], holdsKnown: true };
      // One of the package's directories may have moved, with a symlink in its place.
      if (own.has(path) && disk.directory(path).exists) return search(path, disk.directory(path).location);
      return child.isDirectory() ? search(path, childLocation) : { added: [path], holdsKnown: false };
    }
  }
  return search(tree, disk.directory(tree).location).added.sort();
}

/** For an install whose files are planned: what will lie among them afterwards. */
export function warnOfAddedFiles({ packages, disk, draft, ledger }: Planning): void {
  const isKnown: IsKnown = (location) => ledger.ownersOf(location).length > 0 || draft.removed.has(location);
  for (const pkg of packages.filter((name) => ledger.has(name))) {
    const { details, entries, directories } = ledger.open(pkg);
    if (details.source?.layout !== "guessed") continue;
    const record = { details, entries: [...entries.values()], directories: [...directories.values()] };
    const added = addedFilesOf(disk, pkg, record, isKnown).map((path) => disk.show(path));
    if (added.length === 0) continue;
    const count = added.length === 1 ? "1 path" : `${added.length} paths`;
    draft.warnings.push(
      `something else added ${count} to the tree of ${pkg}, which this release will run with: ${someOf(added, 3)}; remove what you do not want`,
    );
  }
}

/**
 * The record does not say where libdir was, but its shape does: the tree is named for the package and holds all its
 * files, and only links to it lie outside. A release whose files went apart has no links.
 */
function treeOf(disk: Disk, pkg: string, entries: readonly RecordEntry[]): string | undefined {
  const file = entries.find((entry) => !isLink(entry));
  const candidates = lineageOf(parentOf(file?.path ?? "/")).filter((directory) => nameOf(directory) === pkg);
  const endOf = ({ path, target }: LinkEntry): string =>
    disk.locationOf(posix.resolve(disk.parentOf(path).location, target));
  return candidates.find((directory) => {
    const outside = entries.filter(({ path }) => !isWithin(directory, path));
    if (outside.length === 0 || !outside.every(isLink)) return false;
    const inside = new Set(
      entries.filter(({ path }) => isWithin(directory, path)).map(({ path }) => disk.locationOf(path)),
    );
    return outside.every(
      (link) => inside.has(endOf(link)) || isWithin(disk.directory(directory).location, endOf(link)),
    );
  });
}
