import type { Scope } from "../dirs/variables.js";
import type { Place } from "../errors.js";
import type { Facts } from "./facts.js";
import type { Kind, Version } from "./kinds.js";

/** The comment on an entry that `init --staged` found no source for. */
export const STAGE_MARK = "only in the stage";

/** Any version of install.yml, in one shape. */
export interface Spec {
  version: Version;
  packages: Package[];
  warnings: string[];
}

export interface Package {
  name: string;
  /** The version of install.yml whose rules it follows. */
  format: Version;
  /** The program's own, or the file to read it from. */
  version?: string;
  versionFile?: { path: string; place?: Place };
  /** Its own placeholders. One without a place was set on the command line. */
  vars?: Map<string, { text: string; place?: Place }>;
  /** Only what install.yml itself says; `readFacts` adds the defaults. */
  facts?: Facts;
  rust: boolean;
  /** Set for the flat format, with the program's own version if it states one. */
  flat?: { version?: string };
  entries: Entry[];
  /** In place of entries: the directory among the sources that is an image of `/`, and the paths that it was staged at. */
  stage?: { root: string; stagedAt: string[] };
}

export interface Entry {
  kind: Kind;
  /** For a link, its target. */
  src: string;
  /** What `src` is. Before 0.3.0 it is always a path. */
  form: "path" | "glob" | "link" | "directory";
  dst?: string;
  template: boolean;
  exclude: string[];
  mode?: number;
  optional: boolean;
  usePackageName: boolean;
  /** For a themed icon: theme, dimensions and type. For a directory that is laid out like a theme, the theme alone. */
  iconPath?: string;
  /** The theme, if the source may be such a directory. */
  theme?: string;
  /** Literal text, and what takes its place. */
  replace?: Map<string, string>;
  config?: boolean;
  scope?: Scope;
  /** In Node's names. */
  systems?: string[];
  owner?: string;
  group?: string;
  followsLinks?: boolean;
  flatten?: boolean;
  gzip?: boolean;
  /** For a link: it is a script that runs the target. */
  isWrapper?: boolean;
  /** Where the entry, or one of its keys, stands in the file. */
  placeOf(key?: string): Place | undefined;
}
