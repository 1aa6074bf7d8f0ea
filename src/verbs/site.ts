// From what a user typed, or a program passed, to the directories and the site.

import { resolve } from "node:path";
import { type Directories, type DirectoryOptions, resolveDirectories, stateDirectoryOf } from "../dirs/resolve.js";
import { defaultScope, type Scope, systemOnlyAmong } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { type Destdir, Disk } from "../plan/disk.js";
import { type Site, siteAt } from "../plan/site.js";

export interface SiteOptions extends Omit<DirectoryOptions, "scope"> {
  /** By default "system" for root or when a system-only directory is given, else "user". */
  scope?: Scope;
  /** By default `env.DESTDIR`. */
  destdir?: string;
  /** False to write no record. */
  record?: boolean;
  onWarning?(message: string): void;
}

export async function directoriesOf(options: SiteOptions): Promise<Directories> {
  const scope = options.scope ?? (systemOnlyAmong(options.directories ?? {}) ? "system" : defaultScope());
  const directories = await resolveDirectories({ ...options, scope });
  for (const warning of directories.warnings) options.onWarning?.(warning);
  return directories;
}

export function destdirOf({ cwd, env, destdir: typed = env.DESTDIR || undefined }: SiteOptions): Destdir | undefined {
  if (typed === undefined) return undefined;
  // `--destdir "$unset"` in a build script must not turn into an install on the live system.
  if (typed === "")
    throw new RinstallError("usage", "--destdir is empty", { hint: "give it a directory, or leave it out" });
  const { location, obstacle } = new Disk().directory(resolve(cwd, typed));
  if (obstacle) throw obstacle;
  return { typed: typed.replace(/\/+$/, ""), location };
}

export function siteOf(directories: Directories, packages: readonly string[], options: SiteOptions): Site {
  const destdir = destdirOf(options);
  const stateDirectory = destdir && options.record === false ? undefined : stateDirectoryOf(directories, packages);
  return siteAt({ destdir, stateDirectory, privateDirectories: directories.privateDirectories });
}
