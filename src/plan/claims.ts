import type { Directories } from "../dirs/resolve.js";
import { collect, RinstallError } from "../errors.js";
import { MIB } from "../input/text.js";
import type { Entry, Package } from "../spec/model.js";
import { destinationsOf } from "./destination.js";
import { type ExpandOptions, expandEntry } from "./expand.js";
import type { Selection } from "./selection.js";
import type { SourceTree } from "./sources.js";
import { renderTemplate } from "./template.js";
import type { Content } from "./types.js";

export const MAX_TEMPLATE_BYTES = 64 * MIB;

/** One thing that a package wants at one final path. */
export interface Claim {
  package: string;
  entry: Entry;
  path: string;
  /** The source, as messages name it and as its tree does. */
  source: string;
  sourcePath: string;
  /** Absent for an empty directory. */
  content?: Content;
  mode: number;
  config: boolean;
  /** It comes from inside a directory entry. */
  nested: boolean;
}

export type FileClaim = Claim & { content: Content };

/** What the packages want where, in the file's order. Looks only at sources. */
export function claimsOf(
  tree: SourceTree,
  packages: readonly Package[],
  directories: Directories,
  selection: Selection,
  options: ExpandOptions,
): Claim[] {
  const claims: Claim[] = [];
  const templates: Claim[] = [];

  function add(pkg: Package, entry: Entry): void {
    const { kind } = entry;
    const location = selection.locationOf(pkg, kind);
    if (!location) return;
    const destinationOf = destinationsOf(directories, pkg, entry, location);
    for (const { source, relative } of expandEntry(tree, pkg, entry, options)) {
      if (source.type === "directory" && (kind.layout === "man" || kind.layout === "terminfo")) continue;
      const claim: Claim = {
        package: pkg.name,
        entry,
        path: destinationOf(relative),
        source: tree.describe(source.path),
        sourcePath: source.path,
        content:
          source.type === "file"
            ? tree.contentOf(source)
            : source.type === "link"
              ? { type: "link", target: source.target }
              : undefined,
        mode: kind.executable || source.mode & 0o111 ? 0o755 : 0o644,
        config: location.config === true,
        nested: relative !== undefined,
      };
      if (entry.template && source.type === "file") {
        assertTemplateSize(claim, source.size);
        templates.push(claim);
      }
      claims.push(claim);
    }
  }

  for (const pkg of packages) {
    for (const entry of pkg.entries) collect(options.problems, () => add(pkg, entry));
  }
  tree.read(templates.map(({ sourcePath }) => sourcePath)).forEach((template, index) => {
    const claim = templates[index] as Claim;
    collect(options.problems, () => {
      claim.content = { type: "bytes", bytes: renderTemplate(template, directories, claim.package) };
    });
  });
  return claims;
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
