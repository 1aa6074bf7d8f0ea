// The layout that keeps a release in one piece under libdir, with links into it.
import { isVariable } from "../../dirs/variables.js";
import type { Proposal } from "../proposal.js";
import { isProgram } from "./entry-points.js";
import type { Shipped } from "./release-files.js";

/** Where Maven, Tomcat, Kafka, a JDK and their like keep what people edit. */
const CONFIGURATION_DIRECTORIES = ["conf", "config", "etc"];
/** Where a program keeps what it writes; but a large one holds its assets, of which only a database changes. */
const STATE_DIRECTORIES = ["data", "db", "var", "state", "log", "logs"];
const MAX_STATE_FILES = 100;
const DATABASE = /\.(db|sqlite3?|mdb|rdb|log)$/i;
/** At the top, beside the program. */
const CONFIGURATION_FILE =
  /\.(ya?ml|toml|conf|cfg|cnf|ini|properties|env|hcl)$|^(.*[-_.])?(config|conf|settings)\w*\.(json5?|xml|js|php|lua)$|^\.?\w+rc$|^(Caddy|Core)file$/i;

/** The entries that copy the tree. Those of its programs that have no execute bit are given one. */
export function treeProposals(pkg: string, files: readonly Shipped[], programs: readonly Shipped[]): Proposal[] {
  const hasModes = files.some(({ isExecutable }) => isExecutable);
  const ends = new Set(programs.map(({ endsAt }) => endsAt));
  const unmarked = files.filter(
    (file) => file.link === undefined && !file.isExecutable && (hasModes ? ends.has(file.path) : isProgram(file)),
  );
  const exclude = unmarked.map(({ path }) => exactGlobOf(path));
  const within = (directory: string): Shipped[] => files.filter(({ path }) => path.startsWith(`${directory}/`));
  const isSmall = (directory: string): boolean => within(directory).length <= MAX_STATE_FILES;
  const directories = [...CONFIGURATION_DIRECTORIES, ...STATE_DIRECTORIES.filter(isSmall)].filter(
    (directory) =>
      within(directory).length > 0 && !within(directory).some((file) => unmarked.includes(file) || ends.has(file.path)),
  );
  const single = files
    .filter(({ path, name, directory, link, isExecutable }) => {
      const top = path.split("/")[0] as string;
      if (link !== undefined || isExecutable || directories.includes(top) || ends.has(path)) return false;
      return directory
        ? STATE_DIRECTORIES.includes(top) && DATABASE.test(name)
        : CONFIGURATION_FILE.test(name) || DATABASE.test(name);
    })
    .filter((file) => !unmarked.includes(file));
  exclude.push(...directories.map((directory) => `./${directory}`), ...single.map(({ path }) => exactGlobOf(path)));
  return [
    { key: "libs", fields: { src: ".", dst: `${pkg}/`, exclude: exclude.length > 0 ? exclude : undefined } },
    ...configurationProposals(pkg, directories, single, files),
    ...unmarked.map(({ path }) => ({ key: "libs", fields: { src: path, dst: `${pkg}/${path}`, mode: "0755" } })),
  ];
}

/** What the release closed to others may hold passwords, and stays closed; unless everything is, as after a strict umask. */
function configurationProposals(
  pkg: string,
  directories: string[],
  single: Shipped[],
  files: readonly Shipped[],
): Proposal[] {
  const entryOf = (src: string, more: Proposal["fields"]): Proposal => ({
    key: "files",
    fields: { src, dst: `@libdir@/${pkg}/${src}`, config: true, ...more },
  });
  const isMeant = files.some(({ link, isPrivate }) => link === undefined && !isPrivate);
  const fileEntryOf = ({ path, isExecutable, isPrivate }: Shipped): Proposal =>
    entryOf(path, { mode: isMeant && isPrivate ? (isExecutable ? "0700" : "0600") : undefined });
  const directoryEntriesOf = (directory: string): Proposal[] => {
    const closed = files.filter(({ path, isPrivate }) => isMeant && isPrivate && path.startsWith(`${directory}/`));
    const exclude = closed.map(({ path }) => exactGlobOf(path.slice(directory.length + 1)));
    return [entryOf(directory, { exclude: exclude.length > 0 ? exclude : undefined }), ...closed.map(fileEntryOf)];
  };
  return [...directories.flatMap(directoryEntriesOf), ...single.map(fileEntryOf)];
}

function exactGlobOf(path: string): string {
  return (path.includes("/") ? "" : "./") + path.replace(/[\\*?[\]{}!]/g, "\\$&");
}

/** The proposal as a link into the tree. There is none if the path would be read as a template's placeholder. */
export function asLink(
  pkg: string,
  file: Shipped,
  { key, fields }: Proposal,
  isWrapper: boolean,
): Proposal | undefined {
  const path = `${pkg}/${file.reachedBy}`;
  const names = [...path.matchAll(/@(?=([\w:-]+)@)/g)].map(([, name]) => name as string);
  if (names.some((name) => name === "version" || name.includes(":") || isVariable(name))) return undefined;
  const { src: _, dst = file.name, ...others } = fields;
  return {
    key,
    fields: { link: `@libdir@/${path}`, dst, ...others, ...(isWrapper ? { wrapper: true } : { tmpl: true }) },
  };
}
