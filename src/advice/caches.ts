import { existsSync } from "node:fs";
import type { Directories } from "../dirs/resolve.js";
import { childOf } from "../os/paths.js";
import { READERS, type Reader } from "../spec/readers.js";
import type { Change } from "./changed-directories.js";
import { namesIn } from "./read-or-nothing.js";
import type { Search } from "./search-paths.js";

/** A command that brings a reader up to date. */
export interface Refresh {
  /** What changed, in the plural. */
  subject: string;
  command: string[];
}

/** A cache that is a file among, or just above, the files that it lists. */
interface Index {
  subject: string;
  /** Matches a changed file's directory. Group 1 is the cache's directory, and group 2 the data directory above it. */
  directory: RegExp;
  files: RegExp;
  cache: string;
  /** The reader does as well without it, so it is kept fresh but never begun. */
  optional?: true;
  commands(directory: string, change: Change): string[][];
}

/** ldconfig knows nothing of LD_LIBRARY_PATH. */
const CACHED_LIBRARIES: Reader = {
  ...READERS.loader,
  searches: READERS.loader.searches.filter((path) => path.startsWith("/")),
};
const INFO_MANUAL = /\.info(\.(gz|bz2|xz|zst))?$/;
const onDirectory =
  (...words: string[]): Index["commands"] =>
  (directory) => [[...words, directory]];

// biome-ignore format: one row per cache
const INDEXES: readonly Index[] = [
  { subject: "GSettings schemas", directory: /^((.*)\/glib-2\.0\/schemas)$/s, files: /\.(xml|override)$/, cache: "gschemas.compiled", commands: onDirectory("glib-compile-schemas") },
  { subject: "GIO modules", directory: /^((.*)\/gio\/modules)$/s, files: /\.so$/, cache: "giomodule.cache", optional: true, commands: onDirectory("gio-querymodules") },
  { subject: "MIME types", directory: /^((.*)\/mime)\/packages$/s, files: /\.xml$/, cache: "mime.cache", commands: mimeCommands },
  { subject: "desktop entries", directory: /^((.*)\/applications)(\/|$)/s, files: /\.desktop$/, cache: "mimeinfo.cache", commands: onDirectory("update-desktop-database", "-q") },
  { subject: "icons", directory: /^((.*)\/icons\/[^/]+)\//s, files: /\.(png|svg|xpm|icon)$/, cache: "icon-theme.cache", optional: true, commands: onDirectory("gtk-update-icon-cache", "-q", "-t", "-f") },
  { subject: "Info manuals", directory: /^((.*)\/info)$/s, files: INFO_MANUAL, cache: "dir", commands: infoCommands },
];

/** The commands that these changes call for, judged by destination alone. */
export function refreshesOf(changes: readonly Change[], directories: Directories, search: Search): Refresh[] {
  const refreshes = [
    ...reloadsOf(changes, directories, search),
    ...INDEXES.flatMap((index) => rebuildsOf(index, changes, directories, search)),
  ];
  return [...new Map(refreshes.map((refresh) => [refresh.command.join("\0"), refresh])).values()];
}

/** For the readers that keep their cache elsewhere, or in memory. */
function reloadsOf(changes: readonly Change[], { values }: Directories, search: Search): Refresh[] {
  const { loader, fontconfig, systemd, userSystemd } = READERS;
  const concerns = (reader: Reader): boolean => changes.some(({ directory }) => search.looksAbove(reader, directory));
  // A unit outside systemd's own directories may have been linked into them.
  const withOwnUnits = (reader: Reader, manager: string): Reader => ({
    ...reader,
    searches: reader.searches.concat(values.systemd_unitsdir ? childOf(values.systemd_unitsdir, manager) : []),
  });
  const concernsLoader = ({ directory, added, removed }: Change): boolean =>
    directory === `${loader.configuration}.d` ||
    ([...added, ...removed].some((name) => loader.files.test(name)) && search.looksIn(CACHED_LIBRARIES, directory));
  const candidates: [boolean, string, string[]][] = [
    [changes.some(concernsLoader) && !search.isUnknowable(loader), "libraries", ["ldconfig"]],
    [concerns(fontconfig), "fonts", ["fc-cache"]],
    [concerns(withOwnUnits(systemd, "system")), "units", ["systemctl", "daemon-reload"]],
    [concerns(withOwnUnits(userSystemd, "user")), "units", ["systemctl", "--user", "daemon-reload"]],
  ];
  return candidates.filter(([isNeeded]) => isNeeded).map(([, subject, command]) => ({ subject, command }));
}

function rebuildsOf(index: Index, changes: readonly Change[], { values }: Directories, search: Search): Refresh[] {
  const isListed = (name: string): boolean => index.files.test(name);
  // A cache that the package ships is the package's file, and a rebuilt one would count as edited.
  const shipped = new Set(
    changes.filter(({ added, removed }) => [...added, ...removed].includes(index.cache)).map((each) => each.directory),
  );
  return changes.flatMap((change) => {
    const [, directory, data] = index.directory.exec(change.directory) ?? [];
    if (directory === undefined || data === undefined) return [];
    const listed = { ...change, added: change.added.filter(isListed), removed: change.removed.filter(isListed) };
    if (listed.added.length + listed.removed.length === 0) return [];
    const isRead = (): boolean => data === values.datarootdir || search.looksIn(READERS.desktop, data);
    const isWanted =
      existsSync(childOf(directory, index.cache)) || (!index.optional && listed.added.length > 0 && isRead());
    if (shipped.has(directory) || !isWanted) return [];
    return index.commands(directory, listed).map((command) => ({ subject: index.subject, command }));
  });
}

/** The program fails if the last definition took its directory along, and the old types would stay in the cache. */
function mimeCommands(database: string, { directory, added, removed }: Change): string[][] {
  const isEmptied = added.length === 0 && namesIn(directory).every((name) => removed.includes(name));
  return [...(isEmptied ? [["mkdir", "-p", directory]] : []), ["update-mime-database", database]];
}

function infoCommands(directory: string, { added, removed }: Change): string[][] {
  const start = ["install-info", `--info-dir=${directory}`];
  const gone = existsSync(childOf(directory, "dir")) ? removed : [];
  return [
    // The file is gone by then, so its entries are found by name.
    ...gone.map((name) => [...start, "--delete", "--remove-exactly", "--", name.replace(INFO_MANUAL, "")]),
    ...added.map((name) => [...start, childOf(directory, name)]),
  ];
}
