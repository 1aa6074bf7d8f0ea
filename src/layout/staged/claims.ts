// A staged tree is an image of `/`, as DESTDIR leaves it: each file goes to its literal path.

import type { Directories } from "../../dirs/resolve.js";
import { RinstallError } from "../../errors.js";
import { childOf, isWithin, nameOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import type { Source, SourceTree } from "../../source/types.js";
import type { Package } from "../../spec/model.js";
import { sharedIndexAt } from "../../spec/shared-indexes.js";
import { claimOn } from "../claims.js";
import type { Claim } from "../types.js";
import { UNLISTED_ENTRY } from "../unlisted.js";

/** No prefix lies inside one of these, so an `etc` there is just a name. */
const BELOW_PREFIX = /\/(s?bin|lib(32|64|exec)?|share|include|src)\//;

export interface StagedOptions {
  problems: RinstallError[];
  notes: string[];
  excludes?: (path: string) => boolean;
  directories: Directories;
}

export function stagedClaimsOf(
  tree: SourceTree,
  pkg: Package,
  root: string,
  { problems, notes, excludes, directories }: StagedOptions,
): Claim[] {
  const claims: Claim[] = [];
  const origin = { pkg, entry: UNLISTED_ENTRY };
  const prefixes = [directories.values.prefix, ownPrefixOf(tree, root)].filter((path) => path !== undefined);
  const indexes = new Map<string | undefined, string[]>();

  function visit(source: Source, path: string): void {
    if (excludes?.(path.slice(1))) return;
    if (source.type === "unusable") {
      const message = `cannot install ${tree.describe(source.path)}: ${source.reason}`;
      problems.push(new RinstallError("invalid-source", message, { hint: "mend or remove it, or pass --exclude" }));
      return;
    }
    const index = source.type === "directory" ? undefined : sharedIndexAt(path);
    if (index) {
      indexes.set(index.maker, [...(indexes.get(index.maker) ?? []), path]);
      return;
    }
    const claim = claimOn(tree, source, origin, path);
    claim.config = isConfiguration(path, prefixes);
    if (source.type !== "directory") {
      claims.push(claim);
      return;
    }
    const children = tree.list(source.path);
    // Its owner must be able to fill it, and to empty it again.
    if (children.length === 0 || claim.mode !== 0o755) claims.push({ ...claim, directoryMode: claim.mode | 0o700 });
    for (const child of children) visit(child, childOf(path, nameOf(child.path)));
  }

  for (const child of tree.list(root)) visit(child, `/${nameOf(child.path)}`);
  for (const [maker, paths] of indexes) {
    notes.push(
      `left out ${someOf(paths, 1)}, which all packages share${maker ? `; ${maker} brings that up to date` : ""}`,
    );
  }
  return claims;
}

/** Under an `etc` or `var` at the root or directly under a prefix. */
function isConfiguration(path: string, prefixes: readonly string[]): boolean {
  const prefix = prefixes.find((each) => each !== "/" && isWithin(each, path));
  if (prefix !== undefined) return /^\/(etc|var)\//.test(path.slice(prefix.length));
  const at = path.search(/\/(etc|var)\//);
  return at >= 0 && !BELOW_PREFIX.test(path.slice(0, at + 1));
}

/** The one directory that holds the whole stage, if it looks like a prefix. It may itself lie under /var. */
function ownPrefixOf(tree: SourceTree, root: string): string | undefined {
  let [directory, path] = [root, "/"];
  for (;;) {
    const children = tree.list(directory);
    if (children.some((child) => child.type === "directory" && /^s?bin$/.test(nameOf(child.path)))) return path;
    const [only] = children;
    if (children.length !== 1 || only?.type !== "directory") return undefined;
    [directory, path] = [only.path, childOf(path, nameOf(only.path))];
  }
}
