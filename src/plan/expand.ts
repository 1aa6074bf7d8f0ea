import { posix } from "node:path";
import { RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { nameOf } from "../paths.js";
import type { Entry, Package } from "../spec/model.js";
import { type Source, type SourceTree, splitProjectPrefix } from "./sources.js";

/** One file, symlink or empty directory that an entry stands for. */
export interface Member {
  source: Exclude<Source, { type: "unusable" }>;
  /** Its path inside a directory entry; absent for a lone file. */
  relative?: string;
}

export interface ExpandOptions {
  problems: RinstallError[];
  excludes?: (path: string) => boolean;
  /** A path never to enter: the destdir may lie inside a source directory. */
  skip?: string;
}

/** Finds an entry's source and lists what is in it, sorted. */
export function expandEntry(tree: SourceTree, pkg: Package, entry: Entry, options: ExpandOptions): Member[] {
  const { problems, excludes, skip } = options;
  const typed = posix.normalize(splitProjectPrefix(entry.src).path);
  if (excludes?.(typed)) return [];
  const members: Member[] = [];

  function visit(source: Source, relative?: string): void {
    if (source.path === skip) return;
    if (excludes && (excludes(tree.describe(source.path)) || excludes(posix.join(typed, relative ?? "")))) return;
    if (source.type === "unusable") {
      const message = `cannot install ${tree.describe(source.path)}: ${source.reason}`;
      problems.push(
        new RinstallError("invalid-source", message, {
          place: entry.placeOf(),
          hint: "mend or remove it, or leave it out with --exclude",
        }),
      );
    } else if (source.type === "directory") {
      const children = tree.list(source.path);
      if (children.length === 0) members.push({ source, relative: relative ?? "" });
      for (const child of children) visit(child, relative ? `${relative}/${nameOf(child.path)}` : nameOf(child.path));
    } else {
      members.push({ source, relative });
    }
  }

  const candidates = tree.candidatesFor(pkg, entry.src);
  for (const candidate of candidates) {
    const source = tree.find(candidate);
    if (!source) continue;
    visit(source);
    return members;
  }
  problems.push(missingSource(tree, pkg, entry, candidates, problems.length < 20));
  return [];
}

function missingSource(
  tree: SourceTree,
  pkg: Package,
  entry: Entry,
  candidates: string[],
  worthSuggesting: boolean,
): RinstallError {
  const tried = candidates.map((path) => tree.describe(path)).join(" and ");
  const neighbours = (worthSuggesting ? candidates : []).flatMap((path) => {
    const parent = tree.find(posix.dirname(path));
    return parent?.type === "directory" ? tree.list(parent.path).map((child) => nameOf(child.path)) : [];
  });
  const name = posix.basename(entry.src);
  const build = pkg.rust
    ? "build the project first, with cargo build --release"
    : "build the project first, or correct the path";
  const advice = entry.src.includes("\\") ? "separate directories with /, not \\" : build;
  return new RinstallError("missing-source", `the source ${entry.src} does not exist: tried ${tried}`, {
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
  });
}
