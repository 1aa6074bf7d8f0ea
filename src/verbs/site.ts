// From what a user typed, or a program passed, to the directories and the site.

import { resolve } from "node:path";
import { homeOf } from "../dirs/home.js";
import { type Directories, type DirectoryOptions, resolveDirectories, stateDirectoryOf } from "../dirs/resolve.js";
import { defaultScope, type Scope, systemOnlyAmong } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { type Destdir, Disk } from "../plan/disk/disk.js";
import { type Site, siteAt } from "../plan/site.js";
import { checkHome } from "./home.js";

export interface SiteOptions extends Omit<DirectoryOptions, "scope" | "isStaged"> {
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
  const directories = await resolveDirectories({ ...options, scope, isStaged: typedDestdirOf(options) !== undefined });
  for (const warning of directories.warnings) options.onWarning?.(warning);
  return directories;
}

/** The same, for a command that changes files. */
export async function directoriesToChange(options: SiteOptions): Promise<Directories> {
  const directories = await directoriesOf(options);
  const isInHome = directories.scope === "user" && typedDestdirOf(options) === undefined;
  const warning = isInHome ? await checkHome(directories, options.env) : undefined;
  if (!warning) return directories;
  options.onWarning?.(warning);
  return { ...directories, warnings: [...directories.warnings, warning] };
}

export function destdirOf(options: SiteOptions): Destdir | undefined {
  const typed = typedDestdirOf(options);
  if (typed === undefined) return undefined;
  // `--destdir "$unset"` in a build script must not turn into an install on the live system.
  if (typed === "")
    throw new RinstallError("usage", "--destdir is empty", { hint: "give it a directory, or leave it out" });
  // No shell expands the ~ in `--destdir=~/stage`, or in a CI job's variables.
  const path = typed.replace(/^~(?=\/|$)/, () => homeOf(options.env));
  if (path.startsWith("~"))
    throw new RinstallError("usage", `the destdir ${typed} starts with a ~ that no shell expanded`, {
      hint: `give the full path, or ./${typed} for a directory of that name`,
    });
  const { location, obstacle } = new Disk().directory(resolve(options.cwd, path));
  if (obstacle) throw obstacle;
  return { typed: path.replace(/\/+$/, ""), location };
}

export function siteOf(directories: Directories, packages: readonly string[], options: SiteOptions): Site {
  const destdir = destdirOf(options);
  const stateDirectory = destdir && options.record === false ? undefined : stateDirectoryOf(directories, packages);
  return siteAt({ destdir, stateDirectory, privateDirectories: directories.privateDirectories });
}

function typedDestdirOf({ destdir, env }: SiteOptions): string | undefined {
  return destdir ?? (env.DESTDIR || undefined);
}
