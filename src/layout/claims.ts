import type { Directories } from "../dirs/resolve.js";
import { collect, RinstallError } from "../errors.js";
import { MIB } from "../input/text.js";
import type { Locate } from "../paths.js";
import type { Content, SourceTree } from "../source/types.js";
import type { Location } from "../spec/kinds.js";
import type { Entry, Package } from "../spec/model.js";
import { destinationsOf } from "./destination.js";
import { type ExpandOptions, expandEntry, type Member } from "./expand.js";
import type { Selection } from "./selection.js";
import { renderLink, renderTemplate } from "./template.js";

const MAX_TEMPLATE_BYTES = 64 * MIB;

/** One thing that a package wants at one final path. */
export interface Claim {
  package: string;
  entry: Entry;
  path: string;
  /** The source, as messages name it and as its tree does. */
  source: string;
  sourcePath: string;
  /** Whether `sourcePath` is a path of this machine, and not of an archive. */
  isOnDisk: boolean;
  /** Absent for an empty directory. */
  content?: Content;
  /** What the content was rendered from, if the entry is a template. */
  template?: Buffer;
  mode: number;
  /** For a directory that is to be made with a mode of its own. */
  directoryMode?: number;
  /** As the source has them, if it is a file. */
  mtime?: number;
  inode?: string;
  config: boolean;
  /** It comes from inside a directory entry. */
  nested: boolean;
}

export type FileClaim = Claim & { content: Content };

export interface ClaimOptions extends Omit<ExpandOptions, "excludes"> {
  locate: Locate;
}

/** What the packages want where, in the file's order. Looks only at sources. */
export async function claimsOf(
  tree: SourceTree,
  packages: readonly Package[],
  directories: Directories,
  selection: Selection,
  { problems, skip, locate }: ClaimOptions,
): Promise<Claim[]> {
  const claims: Claim[] = [];
  const templates: Claim[] = [];

  function add(pkg: Package, entry: Entry, location: Location, members: Member[]): void {
    const { kind } = entry;
    const destinationOf = destinationsOf(directories, pkg, entry, location);
    for (const { source, relative } of members) {
      if (source.type === "directory" && (kind.layout === "man" || kind.layout === "terminfo")) continue;
      const claim: Claim = {
        ...claimOn(tree, source, pkg, entry, destinationOf(relative)),
        mode: entry.mode ?? (kind.executable || source.mode & 0o111 ? 0o755 : 0o644),
        config: location.config === true,
        nested: relative !== undefined,
      };
      if (entry.template && source.type === "file") {
        assertTemplateSize(claim, source.size);
        templates.push(claim);
      } else if (entry.template && entry.form === "link") {
        const target = renderLink(entry.src, claim.path, directories, pkg.name, locate);
        claim.content = { type: "link", target };
        claim.source = `symlink to ${target}`;
      }
      claims.push(claim);
    }
  }

  const options = { problems, excludes: selection.excludes, skip };
  for (const pkg of packages) {
    for (const entry of pkg.entries) {
      const location = selection.locationOf(pkg, entry.kind);
      if (!location) continue;
      const link: Member = { source: { type: "link", path: "", mode: 0, target: entry.src } };
      const members = entry.form === "link" ? [link] : await expandEntry(tree, pkg, entry, options);
      collect(problems, () => add(pkg, entry, location, members));
    }
  }
  (await tree.read(templates.map(({ sourcePath }) => sourcePath))).forEach((template, index) => {
    const claim = templates[index] as Claim;
    claim.template = template;
    collect(problems, () => {
      claim.content = { type: "bytes", bytes: renderTemplate(template, directories, claim.package) };
    });
  });
  return claims;
}

/** What a claim takes straight from its source. */
export function claimOn(
  tree: SourceTree,
  source: Member["source"],
  pkg: Package,
  entry: Entry,
  path: string,
): Omit<Claim, "mode" | "config" | "nested"> {
  return {
    package: pkg.name,
    entry,
    path,
    source: entry.form === "link" ? `symlink to ${entry.src}` : tree.describe(source.path),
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

function assertTemplateSize({ source, entry }: Claim, size: number): void {
  if (size <= MAX_TEMPLATE_BYTES) return;
  throw new RinstallError(
    "limit-exceeded",
    `the template ${source} is larger than the limit of ${MAX_TEMPLATE_BYTES / MIB} MiB`,
    {
      place: entry.placeOf("tmpl"),
      hint: "list it in an entry without tmpl",
    },
  );
}
