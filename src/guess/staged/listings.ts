import { posix } from "node:path";
import { defaultModeOf } from "../../layout/claims.js";
import { nameOf, parentOf } from "../../os/paths.js";
import { escapedSource } from "../spec-text.js";
import { destinationFieldsOf, type Place, type Places } from "./places.js";
import { modeOf, type Trees } from "./trees.js";
import type { Listing, Node, Origin, Origins } from "./types.js";
import type { Vocabulary } from "./vocabulary.js";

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
}

/** Spells out entries. */
export class Lister {
  constructor(
    readonly trees: Trees,
    readonly places: Places,
    readonly origins: Origins,
    readonly vocabulary: Vocabulary,
  ) {}

  /** The entry for one file, symlink or directory alone. */
  single(node: Node, place: Place): Listing {
    const { path, source } = node;
    if (source.type === "directory") {
      const { dst } = this.destination(this.places.plainOf(node), path, false);
      const mode = modeOf(node);
      const fields = { dst: (dst as string).replace(/\/$/, ""), mode: octal(mode === 0o755 ? undefined : mode) };
      return { key: "directories", fields, covers: [node] };
    }
    const { key, layout } = place.kind;
    // A lone icon needs its size, which a theme's index.theme or cursor has not.
    if (layout === "icon" && !destinationFieldsOf(place, path, false).dimensions)
      return this.single(node, this.places.plainOf(node));
    if (source.type === "link") {
      const fields = { link: this.vocabulary.portable(source.target), ...this.destination(place, path, false) };
      return { key, fields, covers: [node] };
    }
    const { file, tmpl, replace, gzip } = this.origins.get(node) as Origin;
    const plain = gzip ? path.slice(0, -".gz".length) : path;
    const keepsName = nameOf(file.path) === nameOf(plain);
    const fields = {
      src: this.sourceText(file.source.path),
      ...this.destination(place, keepsName ? parentOf(plain) : plain, keepsName),
      mode: octal(this.modeNeededBy(node, file, place)),
      tmpl,
      gzip,
      replace,
    };
    return { key, fields, covers: [node], isFromStage: file === node };
  }

  group({ place, path, from, glob, covers, exclude, mode, gzip }: Group): Listing {
    const directory = this.sourceText(from);
    const fields = {
      src: glob ? posix.join(directory, glob) : directory,
      ...this.destination(place, path, true),
      mode: octal(mode),
      gzip,
      // Without a slash, a name would be left out at any depth.
      exclude:
        exclude.length > 0
          ? exclude.map((each) => (glob || each.includes("/") ? "" : "./") + each.replace(/[*?[\]{}\\]/g, "\\$&"))
          : undefined,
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
      ? { ...fields, dst: start + this.vocabulary.literal(dst.slice(start.length)) }
      : fields;
  }
}

function octal(mode: number | undefined): string | undefined {
  return mode?.toString(8).padStart(4, "0");
}
