import { posix } from "node:path";
import type { Directories } from "../dirs/resolve.js";
import { collect, RinstallError } from "../errors.js";
import { MIB } from "../input/text.js";
import { type Locate, parentOf } from "../os/paths.js";
import { candidatesIn, splitSource } from "../source/lookup.js";
import type { Content, Source, SourceTree } from "../source/types.js";
import { type Kind, kindOf, type Location, PIXMAPS } from "../spec/kinds.js";
import type { Entry, Package } from "../spec/model.js";
import { destinationsOf, sortsByName } from "./destination.js";
import { type ExpandOptions, expandEntry, type Member } from "./expand.js";
import { assertDestinationFits } from "./path-limits.js";
import { Placeholders } from "./placeholders.js";
import type { Selection } from "./selection.js";
import { MAX_TEMPLATE_BYTES, needsRendering, renderClaims, renderLink } from "./template.js";
import type { Claim } from "./types.js";
import { wrapperOf } from "./wrapper.js";

/** All that is rendered is in memory at once. */
const MAX_RENDERED_BYTES = 1024 * MIB;

export interface ClaimOptions extends Omit<ExpandOptions, "excludes" | "onExcluded"> {
  /** Gets the path that each source which --exclude names would have gone to. */
  onExcluded?(path: string): void;
  locate: Locate;
}

/** What the packages want where, in the file's order. Looks only at sources. */
export async function claimsOf(
  tree: SourceTree,
  packages: readonly Package[],
  directories: Directories,
  selection: Selection,
  { problems, skip, locate, onExcluded }: ClaimOptions,
): Promise<Claim[]> {
  const claims: Claim[] = [];
  const rendered: Claim[] = [];
  let renderedBytes = 0;

  function add(pkg: Package, placeholders: Placeholders, entry: Entry, location: Location, members: Member[]): void {
    const { kind } = entry;
    const destinationOf = destinationsOf(directories, pkg, placeholders, entry, location);
    for (const { source, relative } of namedMembers(entry, members)) {
      if (source.type === "directory" && sortsByName(kind)) continue;
      const path = destinationOf(relative, source);
      const isCompressed = entry.gzip && !leadsToDirectory(tree, source);
      const claim = claimOn(tree, source, { pkg, placeholders, entry }, isCompressed ? withGzipSuffix(path) : path);
      claim.mode = entry.mode ?? defaultModeOf(kind, source);
      claim.config = entry.config ?? location.config === true;
      claim.nested = relative !== undefined;
      if (entry.form === "directory") {
        // Its owner must be able to fill it, and to empty it again.
        claim.directoryMode = (entry.mode ?? 0o755) | 0o700;
      } else if (entry.form === "link" && entry.isWrapper) {
        claim.runs = posix.resolve(parentOf(path), placeholders.fill(entry.src, entry.placeOf()));
        claim.content = { type: "bytes", bytes: wrapperOf(claim.runs) };
        Object.assign(claim, { mode: 0o755, source: `wrapper for ${claim.runs}` });
      } else if (entry.form === "link") {
        const target = renderLink(entry, pkg.format, path, placeholders, locate);
        claim.content = { type: "link", target };
        claim.source = `symlink to ${target}`;
      } else if (source.type === "link" && isCompressed) {
        claim.content = { type: "link", target: withGzipSuffix(source.target) };
      } else if (source.type === "file" && needsRendering(entry)) {
        assertRenderable(claim, source.size);
        renderedBytes += source.size;
        rendered.push(claim);
      }
      claims.push(claim);
    }
  }

  const excluded: Member[] = [];
  const options = {
    problems,
    excludes: selection.excludes,
    skip,
    onExcluded: (member: Member) => excluded.push(member),
  };
  for (const pkg of packages) {
    const placeholders = new Placeholders(directories, pkg);
    placeholders.assertSound();
    for (const listed of pkg.entries) {
      const entry = asThemeIfDirectory(tree, pkg, listed);
      const location = selection.locationOf(pkg, entry, placeholders);
      if (!location) continue;
      const members = await expandEntry(tree, pkg, entry, options);
      collect(problems, () => add(pkg, placeholders, entry, location, members));
      for (const { source, relative } of excluded.splice(0))
        collect([], () =>
          onExcluded?.(destinationsOf(directories, pkg, placeholders, entry, location)(relative, source)),
        );
    }
  }
  if (renderedBytes > MAX_RENDERED_BYTES) {
    const message = `the files with tmpl, replace or gzip are larger than the limit of ${MAX_RENDERED_BYTES / MIB} MiB in all`;
    throw new RinstallError("limit-exceeded", message, { hint: "give these keys only to the files that need them" });
  }
  await renderClaims(tree, rendered, problems);
  return claims;
}

export function defaultModeOf({ executable }: Kind, { mode }: Source): number {
  return executable || mode & 0o111 ? 0o755 : 0o644;
}

/** A bare path under `icons` is a pixmap, unless it is a directory. */
function asThemeIfDirectory(tree: SourceTree, pkg: Package, entry: Entry): Entry {
  if (entry.kind !== PIXMAPS || entry.theme === undefined || entry.form !== "path") return entry;
  const source = candidatesIn(tree, pkg, entry, splitSource(entry).path)
    .map((path) => tree.find(path))
    .find(Boolean);
  return source?.type === "directory" ? { ...entry, kind: kindOf("icons") as Kind, iconPath: entry.theme } : entry;
}

/** Each member with its path below the entry's destination; none for a lone file, which `dst` may rename. */
function namedMembers(entry: Entry, members: readonly Member[]): readonly Member[] {
  if (!entry.flatten) return members;
  const named = members.map(({ source, relative, match = "" }) => ({
    source,
    relative: relative?.slice(match.lastIndexOf("/") + 1),
  }));
  if (!entry.dst || entry.dst.endsWith("/") || entry.form !== "glob") return named;
  // Several builds may have left the same file; whether they agree shows as a collision.
  const names = new Set(named.map(({ relative }) => relative));
  if (names.size <= 1 && members.every(({ relative, match }) => relative === match))
    return named.map(({ source }) => ({ source }));
  throw new RinstallError(
    "invalid-destination",
    `${entry.src} matches ${names.size} files, so dst cannot be their name`,
    {
      place: entry.placeOf("dst"),
      hint: `write "dst: ${entry.dst}/" for a directory, or narrow the glob`,
    },
  );
}

function leadsToDirectory(tree: SourceTree, source: Member["source"]): boolean {
  return (source.type === "link" ? tree.find(source.path) : source)?.type === "directory";
}

function withGzipSuffix(path: string): string {
  return path.endsWith(".gz") ? path : `${path}.gz`;
}

/** A claim with what it takes straight from its source. */
export function claimOn(
  tree: SourceTree,
  source: Member["source"],
  { pkg, placeholders, entry }: { pkg: Package; placeholders?: Placeholders; entry: Entry },
  path: string,
): Claim {
  const described = source.path ? tree.describe(source.path) : `the directory ${entry.dst}`;
  assertDestinationFits(path, described, entry);
  return {
    package: pkg.name,
    entry,
    placeholders,
    path,
    source: described,
    mode: source.mode & 0o7777,
    config: false,
    nested: false,
    sourcePath: source.path,
    isOnDisk: tree.isOnDisk,
    content: contentOf(tree, source),
    mtime: source.type === "file" ? source.mtime : undefined,
    inode: source.type === "file" ? source.inode : undefined,
  };
}

function contentOf(tree: SourceTree, source: Member["source"]): Content | undefined {
  if (source.type === "directory") return undefined;
  return source.type === "file" ? tree.contentOf(source) : { type: "link", target: source.target };
}

function assertRenderable({ source, entry }: Claim, size: number): void {
  if (size <= MAX_TEMPLATE_BYTES) return;
  throw new RinstallError(
    "limit-exceeded",
    `${entry.template ? "the template " : ""}${source} is larger than the limit of ${MAX_TEMPLATE_BYTES / MIB} MiB`,
    {
      place: entry.placeOf("tmpl"),
      hint: "list it in an entry without tmpl, replace or gzip",
    },
  );
}
