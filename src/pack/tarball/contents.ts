import { posix } from "node:path";
import { stringify } from "yaml";
import { RinstallError, throwIfAny } from "../../errors.js";
import { fieldsOf, type Node, nodeAt, textOf, toData } from "../../input/tree.js";
import { parseYaml } from "../../input/yaml.js";
import { expandEntry, type Member } from "../../layout/expand.js";
import { isForSystem } from "../../layout/selection.js";
import { ArchiveTree, type Item } from "../../source/archive/tree.js";
import { readDefaultFacts } from "../../source/facts.js";
import {
  packedFactsPathOf,
  packedVersionPathOf,
  RELEASE_MARKER,
  relocationOf,
  splitSource,
} from "../../source/lookup.js";
import type { ListedProject, SourceTree } from "../../source/types.js";
import { isAtLeast } from "../../spec/kinds.js";
import type { Entry, Package } from "../../spec/model.js";
import { BOOLEAN_KEYS } from "../../spec/parse.js";

interface Expanded {
  pkg: Package;
  entry: Entry;
  members: Member[];
}

/** What a release holds, in order: install.yml, the marker, then the sources. `skip` is the archive's own path. */
export async function releaseContents(
  project: ListedProject,
  packages: readonly Package[],
  skip: string,
): Promise<Item[]> {
  const { sources } = project;
  const problems: RinstallError[] = [];
  const all: Expanded[] = [];
  const options = { problems, skip };
  for (const pkg of packages) {
    for (const listed of pkg.entries.filter(({ form }) => form === "path" || form === "glob")) {
      // What is for another system may not have been built here.
      const entry = isForSystem(listed) ? listed : { ...listed, optional: true };
      all.push({ pkg, entry, members: await expandEntry(sources, pkg, entry, options) });
    }
  }
  throwIfAny(problems);

  const release = new ArchiveTree(sources.read);
  const head = [specItemOf(project, packages), generated(`/${RELEASE_MARKER}`, "")];
  for (const item of head) release.add(item);
  for (const pkg of packages) {
    if (pkg.versionFile) release.add(generated(`/${packedVersionPathOf(pkg)}`, `${pkg.version}\n`));
    // The archive of an older file keeps the bytes that it always had.
    const facts = isAtLeast(pkg.format, "0.5.0") ? await readDefaultFacts(pkg, sources) : {};
    if (Object.keys(facts).length > 0)
      release.add(generated(`/${packedFactsPathOf(pkg)}`, `${JSON.stringify(facts)}\n`));
  }
  for (const { entry, members } of all) {
    const path = posix.normalize(splitSource(entry).path);
    if (!/^\.\.(\/|$)/.test(path)) addMembers(release, sources, path, members);
  }
  // Sources come from several roots and through symlinks, so at their own paths some are missing or would mix.
  for (const expanded of all) {
    const { pkg, entry, members } = expanded;
    if (await survives(release, sources, expanded)) continue;
    addMembers(release, sources, relocationOf(pkg, entry), members);
    if (await survives(release, sources, expanded)) continue;
    throw new RinstallError("invalid-source", `${entry.src} would not mean the same files in the archive`, {
      place: entry.placeOf(),
      hint: "name its files more exactly",
    });
  }
  const rest = [...release.items.values()].filter((item) => item.path !== "/" && !head.includes(item));
  const sortKey = ({ path }: Item): string => path.replaceAll("/", "\0"); // A directory's contents follow it directly.
  return [...head, ...rest.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))];
}

function addMembers(release: ArchiveTree, sources: SourceTree, base: string, members: readonly Member[]): void {
  for (const { source, relative = "" } of members) {
    const path = posix.resolve("/", base, relative);
    if (!release.items.has(path))
      release.add({ ...source, path, content: source.type === "file" ? sources.contentOf(source) : undefined });
  }
}

/** Whether installing from the release would find exactly the entry's members. */
async function survives(
  release: ArchiveTree,
  sources: SourceTree,
  { pkg, entry, members }: Expanded,
): Promise<boolean> {
  const describe = (tree: SourceTree, list: Member[]): string =>
    JSON.stringify(
      list.map(({ source, relative }) => [
        relative,
        source.type === "file" ? tree.contentOf(source) : source.type === "link" && source.target,
      ]),
    );
  const problems: RinstallError[] = [];
  const found = await expandEntry(release, pkg, entry, { problems });
  return problems.length === 0 && describe(release, found) === describe(sources, members);
}

/** An archive of some packages gets an install.yml without the others, whose sources it lacks. */
function specItemOf({ spec, specFile, specPath, sources }: ListedProject, packages: readonly Package[]): Item {
  const source = sources.find(specPath);
  if (packages.length === spec.packages.length && source?.type === "file")
    return { ...source, path: "/install.yml", content: sources.contentOf(source) };
  const root = parseYaml(specFile) as Node;
  const chosen = [...fieldsOf(nodeAt(root, "pkgs"))].filter(([key]) => packages.some(({ name }) => name === key));
  const pkgs = new Map(chosen.map(([name, { value }]) => [name, toData(value, BOOLEAN_KEYS) || null]));
  return generated("/install.yml", stringify({ rinstall: textOf(root, "rinstall"), pkgs }));
}

function generated(path: string, text: string): Item {
  const bytes = Buffer.from(text);
  return { type: "file", path, mode: 0o644, size: bytes.length, content: { type: "bytes", bytes } };
}
