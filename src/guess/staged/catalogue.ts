import { nameOf } from "../../os/paths.js";
import { grouped, sizeOf, type Trees } from "./trees.js";
import type { Node, Origin } from "./types.js";

const BUILD_DIRECTORY =
  /\/(\.[^/]+|_?build([-_.][^/]*|dir)?|cmake-build[^/]*|target|dist|out|obj|stage|staging|debian|node_modules)\//;
const TEMPLATE_SUFFIX = /(\.(in|tmpl|template|cmakein))+$/;
/** What libtool links anew during `make install`, and sets aside for it. A plain `make` leaves neither. */
const RELINKED = /\/\.libs\/[^/]+\.(so[.\d]*|dylib)[TU]$/;
/** How many files are tried as the source of one that was changed on its way. */
const MAX_TRIED = 8;

/** Files with the same content. */
interface Copies {
  locations: Set<string>;
  /** The best file for each ending of a path, among sources and then among what was built. */
  byEnding: [Map<string, Node>, Map<string, Node>];
}

/** Finds the project's files by content, name and size. It reads only those of a size that is asked for. */
export class Catalogue {
  private readonly bySize: Map<number, Node[]>;
  private readonly byName: Map<string, Node[]>;
  private readonly byStem: Map<string, Node[]>;
  private readonly ascending: Node[];
  private readonly hashed = new Map<number, Map<string, Copies>>();

  constructor(private readonly trees: Trees) {
    const rankOf = (file: Node): number => (isBuilt(file) ? 10_000 : 0) + file.path.split("/").length;
    const files = trees.projectFiles
      .filter(({ path }) => !RELINKED.test(path))
      .map((file) => ({ file, rank: rankOf(file) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ file }) => file);
    this.bySize = grouped(files, sizeOf);
    this.byName = grouped(files, ({ path }) => nameOf(path).replace(TEMPLATE_SUFFIX, ""));
    this.byStem = grouped(files, ({ path }) => stemOf(path));
    this.ascending = files.filter((file) => !isBuilt(file)).sort((a, b) => sizeOf(a) - sizeOf(b));
  }

  /** Prefers the same name, then a source to what was built, then the longest common ending of the paths. */
  copyOf(path: string, size: number, digest: () => string): Origin | undefined {
    const copies = this.bySize.has(size) ? this.copiesOfSize(size).get(digest()) : undefined;
    if (!copies) return undefined;
    for (const endings of [endingsOf(path), [""]]) {
      for (const files of copies.byEnding) {
        const file = endings.map((ending) => files.get(ending)).find(Boolean);
        if (file) return { file, copies: copies.locations };
      }
    }
    return undefined;
  }

  /** Those with the same name, but for an ending such as `.in`. */
  namesakesOf(path: string): Node[] {
    return this.byName.get(nameOf(path))?.slice(0, MAX_TRIED) ?? [];
  }

  /** Such as `tool.py` for `tool`. */
  relativesOf(path: string): Node[] {
    return this.byStem.get(stemOf(path))?.slice(0, MAX_TRIED) ?? [];
  }

  nearestTo(size: number): Node[] {
    const above = this.ascending.findIndex((file) => sizeOf(file) >= size);
    const at = above < 0 ? this.ascending.length : above;
    return this.ascending.slice(Math.max(0, at - MAX_TRIED), at + MAX_TRIED);
  }

  private copiesOfSize(size: number): Map<string, Copies> {
    const known = this.hashed.get(size);
    if (known) return known;
    const found = new Map<string, Copies>();
    for (const [digest, files] of grouped(this.bySize.get(size) ?? [], (file) => this.trees.digestOf(file))) {
      const byEnding: Copies["byEnding"] = [new Map(), new Map()];
      for (const file of files.toReversed())
        for (const ending of [...endingsOf(file.path), ""]) byEnding[isBuilt(file) ? 1 : 0].set(ending, file);
      found.set(digest, { locations: new Set(files.map(({ source }) => source.path)), byEnding });
    }
    this.hashed.set(size, found);
    return found;
  }
}

export function isBuilt({ path }: Node): boolean {
  return BUILD_DIRECTORY.test(path);
}

export function isNamedAsTemplate({ path }: Node): boolean {
  return TEMPLATE_SUFFIX.test(path);
}

function stemOf(path: string): string {
  return nameOf(path).replace(/^[_.]|\..*/gs, "");
}

/** Longest first. */
function endingsOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(index));
}
