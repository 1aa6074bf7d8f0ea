// The layout that keeps a release in one piece under libdir, with links into it.
import { isVariable } from "../../dirs/variables.js";
import type { Proposal } from "../proposal.js";
import { isProgram } from "./entry-points.js";
import type { Shipped } from "./shipped-files.js";

/** Where Maven, Tomcat, Kafka, a JDK and their like keep what people edit. */
const CONFIGURATION_DIRECTORIES = ["conf", "config", "etc"];

/** The entries that copy the tree. Those of its programs that have no execute bit are given one. */
export function treeProposals(pkg: string, files: readonly Shipped[], programs: readonly Shipped[]): Proposal[] {
  const hasModes = files.some(({ isExecutable }) => isExecutable);
  const ends = new Set(programs.map(({ endsAt }) => endsAt));
  const unmarked = files.filter(
    (file) => file.link === undefined && !file.isExecutable && (hasModes ? ends.has(file.path) : isProgram(file)),
  );
  const exclude = unmarked.map(({ path }) => exactGlobOf(path));
  const configuration = CONFIGURATION_DIRECTORIES.filter((directory) => {
    const isInside = ({ path }: Shipped): boolean => path.startsWith(`${directory}/`);
    return files.some(isInside) && !unmarked.some(isInside);
  });
  exclude.push(...configuration.map((directory) => `./${directory}`));
  return [
    { key: "libs", fields: { src: ".", dst: `${pkg}/`, exclude: exclude.length > 0 ? exclude : undefined } },
    ...configuration.flatMap((directory) => configurationProposals(pkg, directory, files)),
    ...unmarked.map(({ path }) => ({ key: "libs", fields: { src: path, dst: `${pkg}/${path}`, mode: "0755" } })),
  ];
}

/** What the release closed to others may hold passwords, and stays closed; unless everything is, as after a strict umask. */
function configurationProposals(pkg: string, directory: string, files: readonly Shipped[]): Proposal[] {
  const entryOf = (src: string, more: Proposal["fields"]): Proposal => ({
    key: "files",
    fields: { src, dst: `@libdir@/${pkg}/${src}`, config: true, ...more },
  });
  const isMeant = files.some(({ link, isPrivate }) => link === undefined && !isPrivate);
  const closed = files.filter(({ path, isPrivate }) => isMeant && isPrivate && path.startsWith(`${directory}/`));
  const exclude = closed.map(({ path }) => exactGlobOf(path.slice(directory.length + 1)));
  return [
    entryOf(directory, { exclude: exclude.length > 0 ? exclude : undefined }),
    ...closed.map(({ path, isExecutable }) => entryOf(path, { mode: isExecutable ? "0700" : "0600" })),
  ];
}

function exactGlobOf(path: string): string {
  return (path.includes("/") ? "" : "./") + path.replace(/[\\*?[\]{}!]/g, "\\$&");
}

/** The proposal as a link into the tree. There is none if the path would be read as a template's placeholder. */
export function asLink(pkg: string, file: Shipped, { key, fields }: Proposal): Proposal | undefined {
  const path = `${pkg}/${file.reachedBy}`;
  if ([...path.matchAll(/@(?=(\w+)@)/g)].some(([, name]) => name === "version" || isVariable(name as string)))
    return undefined;
  const { src: _, dst = file.name, ...others } = fields;
  return { key, fields: { link: `@libdir@/${path}`, dst, ...others, tmpl: true } };
}
