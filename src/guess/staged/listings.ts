import { posix } from "node:path";
import { defaultModeOf } from "../../layout/claims.js";
import type { Accounts } from "../../layout/staged/accounts.js";
import { nameOf, parentOf } from "../../os/paths.js";
import { escapedSource } from "../spec-text.js";
import { destinationFieldsOf, type Place, type Places } from "./places.js";
import { modeOf, type Trees } from "./trees.js";
import type { Listing, Node, Origin, Origins } from "./types.js";
import type { Vocabulary } from "./vocabulary.js";

/** CMake names it after a hash of the directory that the files are to be installed in. */
const EXPORT_DIRECTORY = /(?<=CMakeFiles\/Export\/)[\da-f]{32}(?=\/|$)/;

/** Several staged files that one directory or glob gives. */
export interface Group {
  place: Place;
  /** The final path of the directory that they go to, and the location of the one that they come from. */
  path: string;
  from: string;
  glob?: string;
  covers: Node[];
  /** Paths relative to `from`. */
  exclude: string[];
  mode?: number;
  gzip?: true;
  accounts?: Accounts;
  /** Patterns, beside the paths of `exclude`. */
  excludedGlobs?: string[];
}

/** Spells out entries. */
export class Lister {
  constructor(
    readonly trees: Trees,
    readonly places: Places,
    readonly origins: Origins,
    readonly vocabulary: Vocabulary,
    /** By final path. */
    readonly accounts: ReadonlyMap<string, Accounts>,
  ) {}

  /** The entry for one file, symlink or directory alone. */
  single(node: Node, place: Place): Listing {
    const { path, source } = node;
    const accounts = this.accounts.get(path);
    if (source.type === "directory") {
      const { dst } = this.destination(this.places.plainOf(node), path, false);
      const mode = modeOf(node);
      const fields = {
        dst: (dst as string).replace(/\/$/, ""),
        mode: octal(mode === 0o755 ? undefined : mode),
        ...accounts,
      };
      return { key: "directories", fields, covers: [node] };
    }
    const { key, layout } = place.kind;
    // A lone icon needs its size, which a theme's index.theme or cursor has not.
    if (layout === "icon" && !destinationFieldsOf(place, path, false).dimensions)
      return this.single(node, this.places.plainOf(node));
    if (source.type === "link") {
      const fields = {
        link: this.vocabulary.portable(source.target),
        ...this.destination(place, path, false),
        ...accounts,
      };
      return { key, fields, covers: [node] };
    }
    const { file, tmpl, replace, gzip } = this.origins.get(node) as Origin;
    const plain = gzip ? path.slice(0, -".gz".length) : path;
    const keepsName = nameOf(file.path) === nameOf(plain);
    const fields = {
      ...sourceFieldsOf(this.sourceText(file.source.path)),
      ...this.destination(place, keepsName ? parentOf(plain) : plain, keepsName),
      mode: octal(this.modeNeededBy(node, file, place)),
      ...accounts,
      tmpl,
      gzip,
      replace: replace && new Map([...replace].map(([old, text]) => [old, this.vocabulary.portable(text, old)])),
    };
    return { key, fields, covers: [node], isFromStage: file === node };
  }

  group({ place, path, from, glob, covers, exclude, mode, gzip, accounts, excludedGlobs = [] }: Group): Listing {
    // Without a slash, a name would be left out at any depth.
    const patterns = exclude
      .map((each) => (glob || each.includes("/") ? "" : "./") + each.replace(/[*?[\]{}\\]/g, "\\$&"))
      .concat(excludedGlobs);
    const directory = this.sourceText(from);
    const fields = {
      ...sourceFieldsOf(glob ? posix.join(directory, glob) : directory),
      ...this.destination(place, path, true),
      mode: octal(mode),
      ...accounts,
      gzip,
      exclude: patterns.length > 0 ? patterns : undefined,
    };
    const isFromStage = covers.some((node) => this.origins.get(node)?.file === node);
    return { key: place.kind.key, fields, covers, isFromStage };
  }

  /** The staged file's mode, unless it gets that anyway. */
  modeNeededBy(staged: Node, file: Node, { kind }: Place): number | undefined {
    const mode = modeOf(staged);
    return mode === defaultModeOf(kind, file.source) ? undefined : mode;
  }

  private sourceText(location: string): string {
    return escapedSource(this.trees.sources.describe(location));
  }

  private destination(place: Place, path: string, isDirectory: boolean): Record<string, unknown> {
    const fields = destinationFieldsOf(place, path, isDirectory);
    const { dst } = fields;
    const start = place.start ?? "";
    return typeof dst === "string"
      ? { ...fields, dst: start + this.vocabulary.versioned(dst.slice(start.length)) }
      : fields;
  }
}

function sourceFieldsOf(src: string): { src: string; flatten?: true } {
  if (!EXPORT_DIRECTORY.test(src)) return { src };
  return { src: src.replace(EXPORT_DIRECTORY, "*").replace(/Export\/\*$/, "$&/*"), flatten: true };
}

function octal(mode: number | undefined): string | undefined {
  return mode?.toString(8).padStart(4, "0");
}
