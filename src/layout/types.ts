import type { Content } from "../source/types.js";
import type { Entry } from "../spec/model.js";
import type { Placeholders } from "./placeholders.js";

/** One thing that a package wants at one final path. */
export interface Claim {
  package: string;
  entry: Entry;
  /** Only if an install.yml lists it. */
  placeholders?: Placeholders;
  path: string;
  /** The source, as messages name it and as its tree does. */
  source: string;
  sourcePath: string;
  /** Whether `sourcePath` is a path of this machine, and not of an archive. */
  isOnDisk: boolean;
  /** Absent for an empty directory. */
  content?: Content;
  /** What the content was rendered from, if the entry is a template. */
  template?: Buffer;
  /** The path of the program that it is a wrapper for. */
  runs?: string;
  mode: number;
  /** For a directory that is to be made with a mode of its own. */
  directoryMode?: number;
  /** The ids for the entry's `owner` and `group`, -1 for one that it leaves open. Absent if they cannot be applied. */
  owner?: { uid: number; gid: number };
  /** As the source has them, if it is a file. */
  mtime?: number;
  inode?: string;
  config: boolean;
  /** It comes from inside a directory entry. */
  nested: boolean;
}

export type FileClaim = Claim & { content: Content };
