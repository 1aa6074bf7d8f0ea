// What in the result is right for this stage, but will not follow other directories, a clean build or the next version.

import { lstatSync, readFileSync } from "node:fs";
import { withReplacements } from "../../input/literals.js";
import { firstInWorkingLines, MAX_WORKING_TEXT_BYTES } from "../../layout/working-lines.js";
import type { Entry } from "../../spec/model.js";
import type { Lister } from "./listings.js";
import { naming } from "./remarks.js";
import { sizeOf } from "./trees.js";
import type { Listing, Node, Origin } from "./types.js";
import { follows } from "./vocabulary.js";

/** More than the number of its interface, which seldom changes. */
const NUMBERED_LIBRARY = /\.so\.\d+\.\d/;
const NUMBERS = /\d\.\d/;
/** `prefix=${exec_prefix}` and the like, which the file's reader resolves. */
const BARE_REFERENCE = /^\$[{(]\w+[})]$/;

/** `entries` are the parsed listings, in their order. */
export function frozenAmong(listings: readonly Listing[], entries: readonly Entry[], lister: Lister): string[] {
  const { vocabulary, origins } = lister;
  const vars = [...vocabulary.vars].filter(([, value]) => isFixed(value));
  return [
    ...naming("these vars keep the value that this build gave them", vars.map(assignmentOf), Infinity),
    ...listings.flatMap((listing, index) => {
      const entry = entries[index] as Entry;
      const baked = listing.covers.flatMap((node) => bakedPathIn(node, entry, lister) ?? []);
      const remarks = [
        ...naming("a path will not follow the directories, unless each build writes it anew", baked),
        ...naming("these keep the value that this build gave them", fixedReplacementsOf(entry), Infinity),
        ...naming("a name with a version in it must be edited when that changes", versionedNamesOf(listing, lister)),
        ...naming("configure spells a directory in full if it is given so, unlike", respelledIn(entry)),
      ];
      return remarks.map((remark) => `install.yml:${entry.placeOf()?.line}: ${remark}`);
    }),
    ...naming(
      "written while the stage was made, so a plain build may not leave them",
      leftoversAmong(origins).map(({ source }) => lister.trees.sources.describe(source.path)),
    ),
  ];
}

function isFixed(value: string): boolean {
  return !follows(value) && !BARE_REFERENCE.test(value);
}

function assignmentOf([name, value]: [string, string]): string {
  return `${name}=${JSON.stringify(value)}`;
}

/** In the part of the source that is installed as it is. */
function bakedPathIn(node: Node, entry: Entry, { origins, vocabulary, trees }: Lister): string | undefined {
  const { file, replace } = origins.get(node) ?? {};
  if (!file || sizeOf(file) > MAX_WORKING_TEXT_BYTES) return undefined;
  const source = readFileSync(file.source.path, "utf8");
  const blanks = new Map([...(replace?.keys() ?? [])].map((old) => [old, old.replace(/.+/g, "_")]));
  const kept = replace ? withReplacements(source, blanks) : source;
  const baked = firstInWorkingLines({ path: node.path, entry }, kept, (line) => vocabulary.ownPathIn(line));
  return baked && `${baked.found} in ${trees.sources.describe(file.source.path)}:${baked.line}`;
}

/** Any value for a placeholder is the build's. Other new text is the recipe's own, unless it looks like a version. */
function fixedReplacementsOf({ replace }: Entry): string[] {
  return [...(replace ?? [])]
    .filter(([old, text]) => isFixed(text) && (/^@[\w-]+@$/.test(old) || NUMBERS.test(text)))
    .map(assignmentOf);
}

function respelledIn({ replace }: Entry): string[] {
  return [...(replace ?? [])]
    .filter(([old, text]) => /^@[a-z]+dir@$/.test(old) && /^\$.*@/.test(text))
    .map(assignmentOf);
}

function versionedNamesOf({ fields: { src, link, dst } }: Listing, { vocabulary }: Lister): string[] {
  const names = [src, link, dst].filter((name) => typeof name === "string");
  return names.filter((name) => NUMBERED_LIBRARY.test(name) || (name === src && follows(vocabulary.versioned(name))));
}

/** The sources that were written after the first file was staged, and before their own copy was. */
function leftoversAmong(origins: ReadonlyMap<Node, Origin>): Node[] {
  const times = new Map([...origins.keys()].map((node) => [node, lstatSync(node.source.path).ctimeMs]));
  const start = [...times.values()].reduce((first, time) => Math.min(first, time), Infinity);
  return [...origins].flatMap(([node, { file }]) => {
    const written = (file !== node && file.source.type === "file" && file.source.mtime) || 0;
    return written > start && written <= (times.get(node) as number) ? file : [];
  });
}
