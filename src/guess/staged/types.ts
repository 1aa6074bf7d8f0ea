import type { Source } from "../../source/types.js";

/** Something in the stage or the project, with all that is below it. */
export interface Node {
  /** From the root of its tree, starting with a slash. In the stage, that is the final path. */
  path: string;
  source: Source;
  /** Empty for all but directories. */
  children: Node[];
}

/** Where a staged file comes from, and what is done to it on the way. */
export interface Origin {
  file: Node;
  tmpl?: true;
  /** With the new text as it is staged. */
  replace?: Map<string, string>;
  gzip?: true;
  /** The locations of all the files that would do as they are. */
  copies?: ReadonlySet<string>;
}

/** By staged file. One that exists only in the stage is its own origin. */
export type Origins = Map<Node, Origin>;

/** An entry of the install.yml that is being written. */
export interface Listing {
  key: string;
  fields: Record<string, unknown>;
  /** The staged files, symlinks and directories that it stands for. */
  covers: Node[];
  /** Its source is in the stage. */
  isFromStage?: boolean;
}
