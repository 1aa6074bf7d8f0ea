import type { Place } from "../errors.js";
import type { Kind, Version } from "./kinds.js";

/** Any version of install.yml, in one shape. */
export interface Spec {
  version: Version;
  packages: Package[];
  warnings: string[];
}

export interface Package {
  name: string;
  /** The program's own. */
  version?: string;
  rust: boolean;
  /** Set for the flat format, with the program's own version if it states one. */
  flat?: { version?: string };
  entries: Entry[];
  /** In place of entries: the directory among the sources that is an image of `/`, and the paths that it was staged at. */
  image?: { root: string; stagedAt: string[] };
}

export interface Entry {
  kind: Kind;
  /** For a link, its target. */
  src: string;
  /** What `src` is. Before 0.3.0 it is always a path. */
  form: "path" | "glob" | "link";
  dst?: string;
  template: boolean;
  exclude: string[];
  mode?: number;
  optional: boolean;
  usePackageName: boolean;
  /** For a themed icon: theme, dimensions and type. */
  iconPath?: string;
  /** Where the entry, or one of its keys, stands in the file. */
  placeOf(key?: string): Place | undefined;
}
