import { existsSync, realpathSync } from "node:fs";
import { posix } from "node:path";
import { type Directories, directoryOf } from "../dirs/resolve.js";
import { childOf, isWithin } from "../os/paths.js";
import { KINDS, type Kind } from "../spec/kinds.js";
import type { Reader } from "../spec/readers.js";
import type { Change } from "./changed-directories.js";
import type { Search } from "./search-paths.js";

const SHARED_PREFIXES = ["/", "/usr", "/usr/local", "$HOME/.local"];

/** One note for each reader that will not find a new file, with the way out. */
export function readerNotes(changes: readonly Change[], directories: Directories, search: Search): string[] {
  const { scope, values } = directories;
  const isPrivate = !SHARED_PREFIXES.flatMap((prefix) => search.expand(prefix)).includes(values.prefix ?? "");
  const isUserPrefix = scope === "system" && search.expand("$HOME/.local").includes(values.prefix ?? "");
  const notes = new Map<Reader, string>();
  for (const kind of KINDS) {
    const { reader } = kind;
    if (!reader || notes.has(reader) || (isPrivate && reader.sharedPrefixOnly)) continue;
    const directory = unreadDirectoryOf(kind, reader, changes, directories, search);
    if (directory === undefined) continue;
    const remedy = isUserPrefix && reader.followsUser ? "pass --user in place of --prefix" : reader.remedy;
    notes.set(reader, `${reader.name} does not look in ${directory}: ${remedy}`);
  }
  return [...notes.values()];
}

function unreadDirectoryOf(
  { variable, subdirectory = "" }: Kind,
  reader: Reader,
  changes: readonly Change[],
  directories: Directories,
  search: Search,
): string | undefined {
  if (directories.values[variable] === undefined) return undefined;
  const homes = new Map<string, string>();
  for (const { directory, package: pkg, added } of changes) {
    const home =
      homes.get(pkg) ?? posix.resolve(directoryOf(directories, variable, pkg), subdirectory.replace("/<pkg>", ""));
    homes.set(pkg, home);
    if (reader.nested ? !isWithin(home, directory) : home !== directory) continue;
    const names = added.filter((name) => reader.files?.test(name) ?? true);
    const searched = reader.searchesVariable ? directoryOf(directories, variable, pkg) : home;
    if (names.length === 0 || search.looksIn(reader, searched) || search.isUnknowable(reader)) continue;
    const isLinked = (name: string): boolean => {
      const path = childOf(directory, name);
      return search.directoriesOf(reader).some((other) => leadsTo(other + path.slice(searched.length), path));
    };
    if (search.isStaged || !names.every(isLinked)) return searched;
  }
  return undefined;
}

/** Whether an earlier note was acted on. */
function leadsTo(link: string, path: string): boolean {
  return existsSync(link) && existsSync(path) && realpathSync(link) === realpathSync(path);
}
