// Where an entry's source is looked for. Directories and archives share these rules, so both give the same install.

import { posix } from "node:path";
import { childOf, isWithin, withoutTrailingSlash } from "../os/paths.js";
import type { Entry, Package } from "../spec/model.js";
import type { Roots, SourceTree } from "./types.js";

export const RELEASE_MARKER = ".tarball";
/** In a release: the sources that cannot stand at their own path, such as those above the project. */
const RELOCATED = ".sources";
const PROJECT_PREFIX = "$PROJECTDIR/";
/** cargo always creates these in its output, where they would hide the project's own. */
const CARGO_DIRECTORIES = [".", "build", "deps", "examples", "incremental"];

/** An entry's `src` as a path from the project, and the glob to match below that path, if any. */
export function splitSource({ src, form }: Entry): { path: string; pattern?: string } {
  const path = src.startsWith(PROJECT_PREFIX) ? `./${src.slice(PROJECT_PREFIX.length)}` : src;
  if (form !== "glob") return { path };
  const start = path.lastIndexOf("/", path.search(/[*{]/)) + 1;
  return { path: path.slice(0, start) || ".", pattern: withoutTrailingSlash(posix.normalize(path.slice(start))) };
}

/** The places to try for `path`, the part of the entry's `src` before any wildcard. Best first. */
export function candidatesIn(tree: SourceTree, pkg: Package, entry: Entry, path: string): string[] {
  const { roots } = tree;
  // `..` is not normalised away: after a symlink, it does not lead back.
  const under = (root: string): string =>
    withoutTrailingSlash(path.includes("..") ? childOf(root, path) : posix.join(root, path));
  const own = under(roots.project);
  if (roots.isRelease) {
    const relocated = childOf(roots.project, relocationOf(pkg, entry));
    return [tree.find(relocated) ? relocated : own];
  }
  if (!usesCargo(pkg, entry) || !roots.cargoOutput) return [own];
  const built = under(roots.cargoOutput);
  const isCargosOwn = entry.form === "path" && CARGO_DIRECTORIES.includes(withoutTrailingSlash(posix.normalize(path)));
  return isCargosOwn ? [own, built] : [built, own];
}

/** As `posix.relative` gives it, which is too slow to call for every file. */
export function relativeTo(root: string, path: string): string {
  const isPlain = path !== root && isWithin(root, path) && !path.includes("/..");
  return (isPlain ? path.slice(childOf(root, "").length) : posix.relative(root, path)) || ".";
}

/** Depends only on what install.yml says, so that installing can work it out again. */
export function relocationOf(pkg: Package, entry: Entry): string {
  const name = [
    (entry.followsLinks ? "followed:" : "") + (usesCargo(pkg, entry) ? "built:" : "") + entry.src,
    ...entry.exclude,
  ]
    .map(encodeURIComponent)
    .join(",");
  // In pieces that fit a file name, each with an ending that keeps it from being "." or "..".
  return `${RELOCATED}/${name.replace(/.{1,200}/g, "$&+/")}source`;
}

/** A release holds the version itself, as working it out may take files above the project. */
export function packedVersionPathOf({ name }: Package): string {
  return `${RELOCATED}/versions/${name}`;
}

/** Likewise the facts that its manifest gave, as JSON. */
export function packedFactsPathOf({ name }: Package): string {
  return `${RELOCATED}/facts/${name}.json`;
}

export function isReleaseBookkeeping({ project, isRelease }: Roots, directory: string, name: string): boolean {
  return isRelease && directory === project && (name === RELEASE_MARKER || name === RELOCATED);
}

function usesCargo(pkg: Package, { src }: Entry): boolean {
  return pkg.rust && !src.startsWith(PROJECT_PREFIX);
}
