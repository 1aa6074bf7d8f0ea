// Covers the stage with few entries: whole directories where the project has them, then globs, then single files.

import { posix } from "node:path";
import { isWithin, nameOf, parentOf } from "../../os/paths.js";
import { librariesAmong } from "./libraries.js";
import type { Group, Lister } from "./listings.js";
import type { Place } from "./places.js";
import { grouped, leavesOf, modeOf } from "./trees.js";
import type { Listing, Node } from "./types.js";

const MIN_GLOB_MATCHES = 3;
/** An exclusion is shorter than an entry, but harder to read. */
const EXCLUSION_COST = 0.75;

export function listingsOf(lister: Lister): Listing[] {
  const { trees, places, origins, vocabulary, accounts } = lister;
  const placeOf = new Map(trees.stage.children.flatMap((top) => leavesOf(top)).map((leaf) => [leaf, places.of(leaf)]));

  const covered = new Map<Node, Listing[]>();

  /** `taken` are those that a directory further up already gives. */
  function cover(directory: Node, taken: ReadonlySet<Node>): Listing[] {
    const leaves = leavesOf(directory);
    if (leaves.some((leaf) => taken.has(leaf))) return coverParts(directory, taken);
    const listings = covered.get(directory) ?? coverAll(directory, leaves);
    covered.set(directory, listings);
    return listings;
  }

  function coverAll(directory: Node, leaves: Node[]): Listing[] {
    const parts = coverParts(directory, new Set());
    const whole = wholeOf(directory, leaves);
    if (!whole) return parts;
    const together = [lister.group(whole), ...coverParts(directory, new Set(whole.covers))];
    return costOf(together) <= costOf(parts) ? together : parts;
  }

  function coverParts(directory: Node, taken: ReadonlySet<Node>): Listing[] {
    const own = directory.children.filter((child) => child.children.length === 0 && !taken.has(child));
    const libraries = librariesAmong(own, lister);
    const linked = new Set(libraries.flatMap(({ covers }) => covers));
    const globs = [
      ...libraries,
      ...globsOf(
        directory,
        own.filter((leaf) => !linked.has(leaf)),
      ),
    ];
    const matched = new Set(globs.flatMap(({ covers }) => covers));
    return [
      ...globs.map((group) => lister.group(group)),
      ...own.filter((leaf) => !matched.has(leaf)).map((leaf) => lister.single(leaf, placeOf.get(leaf) as Place)),
      ...directory.children.flatMap((child) => (child.children.length > 0 ? cover(child, taken) : [])),
    ];
  }

  /** The directory that most of these come from, less what else it holds. */
  function wholeOf({ path }: Node, leaves: Node[]): Group | undefined {
    const place = commonest(leaves.map((leaf) => placeOf.get(leaf) as Place));
    const isThemes = place?.kind.layout === "icon" && path === place.directory;
    if (!path || !place || isThemes || !isWithin(place.directory, path)) return undefined;
    const members = leaves.filter((leaf) => placeOf.get(leaf) === place && !accounts.has(leaf.path));
    const from = commonest(
      members.flatMap((leaf) => {
        const [location, below] = [origins.get(leaf)?.file.source.path, leaf.path.slice(path.length)];
        return location?.endsWith(below) ? location.slice(0, -below.length) : [];
      }),
    );
    const directory = from === undefined ? undefined : trees.nodes.get(from);
    // The project's root will hold install.yml too.
    if (!directory?.path) return undefined;
    const pairs = members.flatMap((leaf): [Node, Node][] => {
      const twin = trees.nodes.get(from + leaf.path.slice(path.length));
      return twin && gives(twin, leaf) ? [[leaf, twin]] : [];
    });
    const files = pairs.filter(([leaf]) => origins.has(leaf));
    const usual = commonest(files.map(([leaf]) => modeOf(leaf)));
    const fitting = (mode: number | undefined): [Node, Node][] =>
      pairs.filter(
        ([leaf, twin]) =>
          !origins.has(leaf) || (mode === undefined ? lister.modeNeededBy(leaf, twin, place) : modeOf(leaf)) === mode,
      );
    const mode = fitting(usual).length > fitting(undefined).length ? usual : undefined;
    const kept = fitting(mode);
    if (kept.length < 2) return undefined;
    const exclude = othersIn(directory, new Set(kept.map(([, twin]) => twin))) ?? [];
    // What the next build numbers otherwise would slip in.
    if (exclude.some((other) => /\.so\.\d/.test(nameOf(other.path)))) return undefined;
    return {
      place,
      path,
      from: directory.source.path,
      covers: kept.map(([leaf]) => leaf),
      exclude: exclude.map((other) => other.path.slice(directory.path.length + 1)),
      mode,
    };
  }

  function gives({ source, children }: Node, leaf: Node): boolean {
    const wanted = leaf.source;
    if (wanted.type === "directory")
      return source.type === "directory" && children.length === 0 && modeOf(leaf) === 0o755;
    // A link into the prefix needs an entry of its own to follow it.
    if (wanted.type === "link")
      return (
        source.type === "link" &&
        source.target === wanted.target &&
        vocabulary.portable(wanted.target) === wanted.target
      );
    const origin = origins.get(leaf);
    return origin?.file === leaf ? source === wanted : origin?.copies?.has(source.path) === true;
  }

  /** For files that keep their names and come from one directory: `*` or `*.ext`. */
  function globsOf({ path }: Node, leaves: Node[]): Group[] {
    const candidates = leaves.flatMap((leaf) => {
      const { file, tmpl, replace, gzip } = origins.get(leaf) ?? {};
      if (!file || tmpl || replace) return [];
      const [name, place] = [nameOf(file.path), placeOf.get(leaf) as Place];
      if (nameOf(leaf.path) !== (gzip ? `${name}.gz` : name) || name.startsWith(".")) return [];
      const shared = {
        place,
        from: parentOf(file.source.path),
        mode: lister.modeNeededBy(leaf, file, place),
        gzip,
        accounts: accounts.get(leaf.path),
      };
      return { leaf, file, shared, ending: /\.\w+$/.exec(name)?.[0] ?? "" };
    });
    const alike = grouped(candidates, ({ shared: { place, from, mode, gzip, accounts } }) =>
      [place.kind.key, mode, gzip, accounts?.owner, accounts?.group, from].join(),
    );
    return [...alike.values()].flatMap((all) => {
      const globOf = (members: typeof all, ending: string): Group[] => {
        const shared = members[0]?.shared;
        const directory = shared && members.length >= MIN_GLOB_MATCHES && trees.nodes.get(shared.from);
        if (!directory || /[*{\\]/.test(trees.sources.describe(shared.from))) return [];
        if (!directory.path && "install.yml".endsWith(ending)) return [];
        const files = new Set(members.map(({ file }) => file));
        const exclude = directory.children
          .filter((child) => !files.has(child))
          .map((child) => posix.basename(child.path))
          .filter((name) => name.endsWith(ending) && !name.startsWith("."));
        if (exclude.length * MIN_GLOB_MATCHES >= members.length) return [];
        return [{ ...shared, path: path || "/", glob: `*${ending}`, covers: members.map(({ leaf }) => leaf), exclude }];
      };
      const byEnding = grouped(all, ({ ending }) => ending);
      const everything = byEnding.size > 1 || byEnding.has("") ? globOf(all, "") : [];
      if (everything.length > 0) return everything;
      return [...byEnding].flatMap(([ending, members]) => (ending ? globOf(members, ending) : []));
    });
  }

  const withOwnAccess = [...trees.staged.values()].filter(
    (node) => node.children.length > 0 && (modeOf(node) !== 0o755 || accounts.has(node.path)),
  );
  return [...cover(trees.stage, new Set()), ...withOwnAccess.map((node) => lister.single(node, places.plainOf(node)))];
}

/** The topmost nodes that hold nothing wanted. Nothing if that is `node` itself. */
function othersIn(node: Node, wanted: ReadonlySet<Node>): Node[] | undefined {
  if (wanted.has(node)) return [];
  const others = node.children.map((child) => othersIn(child, wanted));
  return others.some(Boolean) ? node.children.flatMap((child, index) => others[index] ?? child) : undefined;
}

function costOf(listings: readonly Listing[]): number {
  return listings.reduce((sum, { fields }) => sum + 1 + EXCLUSION_COST * ((fields.exclude as [])?.length ?? 0), 0);
}

function commonest<T>(items: readonly T[]): T | undefined {
  return [...grouped(items, (item) => item).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}
