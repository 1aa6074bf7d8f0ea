import type { Origin } from "../record/model.js";

/** What `list` says of a package. A record that an older rinstall wrote lacks some of it. */
export interface PackageSummary {
  name: string;
  /** The path of its .pkg file. */
  record: string;
  /** How many files and symlinks it has. */
  files: number;
  version?: string;
  /** When, in ISO 8601. */
  installed?: string;
  /** Of its files as shipped, in bytes. */
  size?: number;
  source?: Origin;
  /** The NAME.new files that wait beside edited configuration. */
  waiting: string[];
}
