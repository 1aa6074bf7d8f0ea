import { RinstallError } from "../errors.js";
import { nameOf } from "../os/paths.js";
import { checksumOfFile, type Hasher } from "../record/checksum.js";
import { DirectoryTree } from "../source/directory.js";
import type { Source } from "../source/types.js";

const IGNORED = /^(\.|venv|MANIFEST|__pycache__$|Thumbs\.db$)|(~|\.(bup|bak|orig|lock|swp|tmp))$|\.temp(?![a-z])/;
/** Set-id bits are dropped: the copy belongs to whoever deploys it, who may be root. */
const PERMISSIONS = 0o777;

type Leaf = Extract<Source, { type: "file" | "link" }>;

/** The files and symlinks of a source or a version, by their path in it: "" for a lone file, else starting with "/". */
export interface Snapshot {
  isDirectory: boolean;
  leaves: Map<string, Leaf>;
}

export function isIgnoredName(name: string): boolean {
  return IGNORED.test(name);
}

/** A star passes over ignored names, unless its pattern asks for them, as `*.lock` does. */
export function isIgnoredMatch(pattern: string, name: string): boolean {
  return pattern.includes("*") && isIgnoredName(name) && !isIgnoredName(pattern);
}

export function modeOf({ mode }: Leaf): number {
  return mode & PERMISSIONS;
}

/** Follows a symlink at `root` itself. Nothing if it does not exist. */
export function snapshotOf(root: string, leavesOut: (name: string, path: string) => boolean): Snapshot | undefined {
  const sources = new DirectoryTree({ project: root, isRelease: false });
  const leaves: Snapshot["leaves"] = new Map();
  function visit(source: Source, relative: string): void {
    if (source.type === "unusable") {
      throw new RinstallError("invalid-source", `cannot deploy ${source.path}: ${source.reason}`, {
        hint: "mend or remove it",
      });
    }
    if (source.type !== "directory") leaves.set(relative, source);
    for (const child of source.type === "directory" ? sources.list(source.path) : []) {
      const name = nameOf(child.path);
      if (!leavesOut(name, child.path)) visit(child, `${relative}/${name}`);
    }
  }
  const top = sources.find(root);
  if (top) visit(top, "");
  return top && { isDirectory: top.type === "directory", leaves };
}

/** Whether a version has the same names, modes and content. */
export function holdsSame(version: string, wanted: Snapshot, hasher: Hasher): boolean {
  // Running a deployed Python tool leaves these behind, which does not make it another version.
  const wantsCaches = [...wanted.leaves.keys()].some((path) => path.includes("/__pycache__/"));
  const found = snapshotOf(version, (name) => name === "__pycache__" && !wantsCaches);
  if (found?.isDirectory !== wanted.isDirectory || found.leaves.size !== wanted.leaves.size) return false;
  const pairs = [...wanted.leaves].map(([path, leaf]) => [leaf, found.leaves.get(path)] as const);
  const isAlike = ([a, b]: (typeof pairs)[number]): boolean =>
    a.type === "link"
      ? b?.type === "link" && a.target === b.target
      : b?.type === "file" && a.size === b.size && modeOf(a) === modeOf(b);
  return (
    pairs.every(isAlike) &&
    pairs.every(
      ([a, b]) => a.type === "link" || checksumOfFile(hasher, a.path) === checksumOfFile(hasher, (b as Leaf).path),
    )
  );
}
