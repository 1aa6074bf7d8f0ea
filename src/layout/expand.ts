import { realpathSync } from "node:fs";
import { posix } from "node:path";
import { RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { isWithin, nameOf } from "../os/paths.js";
import { candidatesIn, splitSource } from "../source/lookup.js";
import type { Source, SourceTree } from "../source/types.js";
import type { Entry, Package } from "../spec/model.js";
import type { Glob } from "./glob/match.js";

/** One file, symlink or empty directory that an entry stands for. */
export interface Member {
  source: Exclude<Source, { type: "unusable" }>;
  /** Its path inside a directory or glob entry; absent for a lone file. */
  relative?: string;
  /** The part of `relative` that a glob matched. */
  match?: string;
}

export interface ExpandOptions {
  problems: RinstallError[];
  excludes?: (path: string) => boolean;
  onExcluded?(member: Member): void;
  /** A path never to enter: the destdir may lie inside a source directory. */
  skip?: string;
}

/** Entries that are expanded with the same options search a directory with one listing of it. */
const listings = new WeakMap<ExpandOptions, Map<string, Source[]>>();

/** Finds an entry's source and lists what is in it, sorted. */
export async function expandEntry(
  tree: SourceTree,
  pkg: Package,
  entry: Entry,
  options: ExpandOptions,
): Promise<Member[]> {
  if (entry.form === "link") return [{ source: { type: "link", path: "", mode: 0, target: entry.src } }];
  if (entry.form === "directory") return [{ source: { type: "directory", path: "", mode: 0 } }];
  const { problems, excludes, skip, onExcluded } = options;
  const { path, pattern } = splitSource(entry);
  if (excludes?.(posix.join(path, pattern ?? ""))) {
    if (pattern === undefined) onExcluded?.({ source: { type: "directory", path, mode: 0 } });
    return [];
  }
  const globs = pattern !== undefined || entry.exclude.length > 0 ? await import("./glob/match.js") : undefined;
  const glob = pattern === undefined ? undefined : globs?.globOf(pattern);
  const entryExcludes = entry.exclude.length > 0 ? globs?.excluder(entry.exclude) : undefined;
  const members: Member[] = [];
  let match: string | undefined;
  /** With follow-links, the real paths of the directories that the walk is in. */
  const entered: string[] = [];

  function isLeftOut(source: Source, relative: string | undefined): boolean {
    if (source.path === skip || (relative !== undefined && entryExcludes?.(relative))) return true;
    const isExcluded = excludes?.(tree.describe(source.path)) || excludes?.(posix.join(path, relative ?? ""));
    if (isExcluded && source.type !== "unusable") onExcluded?.({ source, relative });
    return isExcluded === true;
  }

  function followed(link: Source): Source {
    const target = tree.find(link.path);
    const unusable = (reason: string): Source => ({ type: "unusable", path: link.path, mode: 0, reason });
    if (target?.type !== "directory") return target ?? unusable("it is a symlink to nothing");
    const real = realPathOf(target);
    return entered.some((directory) => isWithin(real, directory))
      ? unusable("it links to a directory that holds it")
      : target;
  }

  function realPathOf({ path }: Source): string {
    return tree.isOnDisk ? realpathSync.native(path) : path;
  }

  function add(found: Source, relative?: string): void {
    if (isLeftOut(found, relative)) return;
    const source = entry.followsLinks && found.type === "link" ? followed(found) : found;
    if (source.type === "unusable") {
      const message = `cannot install ${tree.describe(source.path)}: ${source.reason}`;
      problems.push(
        new RinstallError("invalid-source", message, {
          place: entry.placeOf(),
          hint: "mend or remove it, or exclude it",
        }),
      );
    } else if (source.type === "directory") {
      const children = tree.list(source.path);
      if (entry.followsLinks) entered.push(realPathOf(source));
      for (const child of children) add(child, below(relative, child));
      entered.pop();
      if (children.length === 0 || (relative === undefined && members.length === 0))
        members.push({ source, relative: relative ?? "", match });
    } else {
      members.push({ source, relative, match });
    }
  }

  function search(directory: Source, { matches, depth }: Glob, parent?: string): void {
    for (const child of listingOf(tree, directory.path, options)) {
      const relative = below(parent, child);
      if (child.path === directory.path)
        add(child, parent); // The directory could not be read.
      else if (matches(relative)) {
        match = relative;
        add(child, relative);
      } else if (child.type === "directory" && depth > 1 && !isLeftOut(child, relative)) {
        search(child, { matches, depth: depth - 1 }, relative);
      }
    }
  }

  const candidates = candidatesIn(tree, pkg, entry, path);
  for (const candidate of candidates) {
    const source = tree.find(candidate);
    if (source && (!glob || source.type === "unusable")) add(source);
    else if (glob && source?.type === "directory") search(source, glob);
    if (source && (!glob || match !== undefined)) return members;
  }
  if (!entry.optional) problems.push(missingSource(tree, pkg, entry, candidates, options));
  return [];
}

function listingOf(tree: SourceTree, directory: string, options: ExpandOptions): Source[] {
  const known = listings.get(options) ?? new Map<string, Source[]>();
  const listing = known.get(directory) ?? tree.list(directory);
  listings.set(options, known.set(directory, listing));
  return listing;
}

function below(parent: string | undefined, child: Source): string {
  return parent ? `${parent}/${nameOf(child.path)}` : nameOf(child.path);
}

function missingSource(
  tree: SourceTree,
  pkg: Package,
  entry: Entry,
  candidates: string[],
  options: ExpandOptions,
): RinstallError {
  const worthSuggesting = entry.form !== "glob" && options.problems.length < 20;
  const tried = candidates.map((path) => tree.describe(path)).join(" and ");
  const neighbours = (worthSuggesting ? candidates : []).flatMap((path) => {
    const parent = tree.find(posix.dirname(path));
    return parent?.type === "directory" ? listingOf(tree, parent.path, options).map((child) => nameOf(child.path)) : [];
  });
  const name = posix.basename(entry.src);
  const isLicenceName = entry.kind.key === "licenses" && /^(MIT|ISC|[A-Za-z]+-\d[\w.-]*)( OR .*)?$/.test(entry.src);
  const build = isLicenceName
    ? '"licenses" lists files; the name of a licence goes under "license"'
    : pkg.rust
      ? "build the project first, with cargo build --release"
      : "build the project first, or correct the path";
  const advice = entry.src.includes("\\") ? "separate directories with /, not \\" : build;
  return new RinstallError(
    "missing-source",
    entry.form === "glob"
      ? `nothing matches ${entry.src}: looked in ${tried}`
      : `the source ${entry.src} does not exist: tried ${tried}`,
    {
      place: entry.placeOf(),
      hint: [
        didYouMean(
          name,
          neighbours.filter((neighbour) => neighbour !== name),
        ),
        advice,
      ]
        .filter(Boolean)
        .join(" Or "),
    },
  );
}
