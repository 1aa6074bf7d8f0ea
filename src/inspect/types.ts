// What the inspecting commands find. The library exports these, so they import none of the engine.

import type { Origin } from "../record/model.js";

/** One file that is not as its package's record says. */
export interface Finding {
  package: string;
  path: string;
  problem: "missing" | "edited" | "mode-changed" | "owner-changed" | "unreadable";
  config: boolean;
  /** Configuration is there to be changed, so only its absence is a failure. That of an empty directory is none, nor
   * is a changed owner, or a checksum that this user may not see. */
  failure: boolean;
  mode?: string;
  expectedMode?: string;
  /** User ids, if the owner is not the one that the install gave it. This may come with any other problem. */
  uid?: number;
  expectedUid?: number;
}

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

/** Something that no package installed, inside the tree of a release that was kept whole. */
export interface AddedPath {
  package: string;
  /** A directory ends in a slash, and stands for all that it holds. */
  path: string;
}
