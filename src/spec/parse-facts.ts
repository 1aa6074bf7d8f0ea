import { type Node, nodeAt, textOf } from "../input/tree.js";
import { listAt } from "./entries.js";
import { type Facts, PACKAGE_FORMATS, type PackageFormat, RELATION_KEYS, TEXT_FACT_KEYS } from "./facts.js";

/** What other packaging tools call each fact and format. An error suggests our word. */
export const FACT_SYNONYMS: Readonly<Record<string, string[]>> = {
  description: ["summary", "pkgdesc"],
  homepage: ["url", "website", "repository"],
  maintainer: ["author", "authors", "packager"],
  depends: ["requires", "dependencies"],
  recommends: ["suggests", "optdepends"],
  conflicts: ["breaks"],
  replaces: ["obsoletes"],
  deb: ["apt", "dpkg", "ubuntu"],
  rpm: ["dnf", "yum", "fedora", "rhel", "suse", "opensuse"],
  arch: ["pacman"],
};

/** The facts of a valid package. One that is not given has no key, so that it hides no default. */
export function factsOf(pkg: Node): Facts | undefined {
  const facts: Facts = {};
  for (const key of TEXT_FACT_KEYS) {
    const text = textOf(pkg, key)?.trim();
    if (text) facts[key] = key === "description" ? text : wordsOf(text);
  }
  for (const key of RELATION_KEYS) {
    const node = nodeAt(pkg, key);
    if (!node) continue;
    const lists: Partial<Record<PackageFormat, string[]>> = {};
    for (const format of PACKAGE_FORMATS) {
      const [map, at] = node.kind === "map" ? [node, format] : [pkg, key];
      if (nodeAt(map, at)) lists[format] = listAt(map, at).map(wordsOf);
    }
    facts[key] = lists;
  }
  return Object.keys(facts).length > 0 ? facts : undefined;
}

/** A name copied from a web page may hold no-break spaces, at which no package manager splits. */
function wordsOf(text: string): string {
  return text.trim().replace(/\s+/g, " ");
}
