import { existsSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { ABSENT, RinstallError, systemError, tolerating } from "../errors.js";
import { applicationDirectoriesOf, inside } from "./application.js";
import { baseDirectoriesOf, lookupOf, xdgVariable } from "./base.js";
import { FILE_KINDS, type FileKind, type LookupOptions, type StandardFiles } from "./standard-types.js";

/** Places and finds files in one kind of standard directory. */
export function standardFiles(kind: FileKind, options: LookupOptions = {}): StandardFiles {
  if (!FILE_KINDS.includes(kind))
    throw new RinstallError("usage", `unknown kind of directory "${kind}"`, {
      hint: `choose from: ${FILE_KINDS.join(", ")}`,
    });
  const lookup = lookupOf(options);
  const { paths } = lookup;
  const directories = applicationDirectoriesOf(lookup, baseDirectoriesOf(lookup), options.app);
  const own = directories[kind];
  const searchPath = [
    ...(own ? [own] : []),
    ...(kind === "config" ? directories.configDirs : kind === "data" ? directories.dataDirs : []),
  ];
  // The fallback, the temporary directory, is shared: there the application's own directory must be the private one.
  const sessionDirectory = kind === "runtime" && own ? xdgVariable(lookup, "XDG_RUNTIME_DIR") : undefined;
  const mustBePrivate = kind === "runtime" && lookup.platform !== "win32" ? (sessionDirectory ?? own) : undefined;

  function path(name: string): string {
    if (own) return paths.join(own, inside(lookup, name));
    throw new RinstallError("invalid-directory", `there is no ${kind} directory here`, {
      hint: "set its XDG variable, or use xdgFirst",
    });
  }

  function create(directory: string): string {
    try {
      if (mustBePrivate && !sessionDirectory) mkdirSync(mustBePrivate, { recursive: true, mode: 0o700 });
      if (mustBePrivate) assertPrivate(mustBePrivate);
      mkdirSync(directory, { recursive: true, mode: 0o700 });
      return directory;
    } catch (error) {
      throw systemError(`create ${directory}`, error);
    }
  }

  function findAll(name: string): string[] {
    if (mustBePrivate && existsSync(mustBePrivate)) assertPrivate(mustBePrivate);
    return searchPath
      .map((directory) => paths.join(directory, inside(lookup, name)))
      .filter((candidate) => existsSync(candidate));
  }

  return {
    path,
    place: (name) => paths.join(create(paths.dirname(path(name))), paths.basename(path(name))),
    createDirectory: (name) => create(path(name)),
    find: (name) => findAll(name)[0],
    findAll,
    list(name, { once = false } = {}) {
      const seen = new Set<string>();
      return findAll(name || ".").flatMap((directory) => {
        const entries = tolerating([...ABSENT, "EACCES"], () => readdirSync(directory).sort()) ?? [];
        return entries
          .filter((entry) => !(once && seen.has(entry)) && seen.add(entry))
          .map((entry) => paths.join(directory, entry));
      });
    },
  };
}

function assertPrivate(directory: string): void {
  const stats = statSync(directory, { throwIfNoEntry: false });
  if (stats?.isDirectory() && stats.uid === process.geteuid?.() && (stats.mode & 0o777) === 0o700) return;
  throw new RinstallError(
    "invalid-directory",
    `the runtime directory ${directory} is not this user's own with mode 0700`,
    {
      hint: "set XDG_RUNTIME_DIR to one that is",
    },
  );
}
