import type { Package, Spec } from "../spec/model.js";
import type { Content } from "./types.js";

export interface Project {
  spec: Spec;
  sources: SourceTree;
}

/** Something found among a project's sources. */
export type Source = { path: string; mode: number } & (
  | { type: "file"; size: number; stamp?: string }
  | { type: "link"; target: string }
  | { type: "directory" }
  /** Cannot be installed, for the reason given. */
  | { type: "unusable"; reason: string }
);

export type FileSource = Extract<Source, { type: "file" }>;

/** Where a project's files come from. Paths are the tree's own. */
export interface SourceTree {
  /** The places to try for an entry's `src`, best first. */
  candidatesFor(pkg: Package, src: string): string[];
  /** Follows a symlink at `path`. */
  find(path: string): Source | undefined;
  /** A directory's children, sorted, with symlinks as they are. */
  list(path: string): Source[];
  /** The path as messages give it: relative to the project. */
  describe(path: string): string;
  read(paths: string[]): Buffer[];
  contentOf(source: FileSource): Content;
}

const PROJECT_PREFIX = "$PROJECTDIR/";

/** Splits off the prefix that keeps a rust package's source from being looked for in cargo's output. */
export function splitProjectPrefix(src: string): { path: string; projectOnly: boolean } {
  const projectOnly = src.startsWith(PROJECT_PREFIX);
  return { path: projectOnly ? `./${src.slice(PROJECT_PREFIX.length)}` : src, projectOnly };
}
