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
  rust: boolean;
  /** Set for the flat format, with the program's own version if it states one. */
  flat?: { version?: string };
  entries: Entry[];
}

export interface Entry {
  kind: Kind;
  src: string;
  dst?: string;
  template: boolean;
  usePackageName: boolean;
  /** For a themed icon: theme, dimensions and type. */
  iconPath?: string;
  /** Where the entry, or one of its keys, stands in the file. */
  placeOf(key?: string): Place;
}
