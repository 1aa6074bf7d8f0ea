import type { Environment } from "./variables.js";

/** A lookup is a snapshot of these. Each defaults to the running process's. */
export interface LookupOptions {
  env?: Environment;
  home?: string;
  /** As in `process.platform`. Any but "darwin" and "win32" follows Linux. */
  platform?: string;
  /** Let XDG variables win on every platform, and give a fallback for each directory that a platform lacks. */
  xdgFirst?: boolean;
  /** Make a relative XDG variable an error, where it would count as unset. */
  strict?: boolean;
  /** Give one application's directories in place of the base directories. */
  app?: Application;
}

export type Application = (
  | { name: string; organization?: string; qualifier?: string }
  /** Used as it is, in place of a name in the platform's style. */
  | { prefix: string }
) & {
  /** Appended to the user's directories, but not to `dataDirs` and `configDirs`. */
  profile?: string;
};

export interface BaseDirectories {
  home: string;
  cache: string;
  config: string;
  configLocal: string;
  data: string;
  dataLocal: string;
  preference: string;
  state: string | undefined;
  bin: string | undefined;
  runtime: string | undefined;
  dataDirs: string[];
  configDirs: string[];
}

export type UserDirectories = Record<
  "desktop" | "documents" | "downloads" | "music" | "pictures" | "public" | "templates" | "videos" | "fonts",
  string | undefined
>;

export type StandardDirectories = BaseDirectories & UserDirectories;

export const FILE_KINDS = ["config", "data", "cache", "state", "runtime", "bin"] as const;
export type FileKind = (typeof FILE_KINDS)[number];

/** Files in one kind of directory. Names are relative, and may not lead out of it. */
export interface StandardFiles {
  /** The path that the file would have in the user's directory. */
  path(name: string): string;
  /** The same, with its parent directories created, mode 0700. */
  place(name: string): string;
  createDirectory(name: string): string;
  /** The first that exists: in the user's directory, then in the system's. */
  find(name: string): string | undefined;
  findAll(name: string): string[];
  /** A directory's entries across the search path. With `once`, only the first of each name. */
  list(directory: string, options?: { once?: boolean }): string[];
}
