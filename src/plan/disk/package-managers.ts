// How dpkg, rpm and pacman each list the files of all their packages.
import { lstatSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { ABSENT, tolerating } from "../../errors.js";
import { withoutTrailingSlash } from "../../os/paths.js";

type Listed = [path: string, owner: string];

export interface Manager {
  name: string;
  program: string;
  /** Where it keeps what is installed. `ask` gives the line that a program prints, if it works. */
  database(ask: (program: string, words: string[]) => string | undefined, env: Environment): string;
  query(env: Environment): string[];
  /** The exit status when no package has a file. */
  statusWhenEmpty: number;
  parse(answer: string): Listed[];
}

export const MANAGERS: readonly Manager[] = [
  {
    name: "dpkg",
    program: "dpkg-query",
    database: (_ask, env) => `${adminDirectoryOf(env)}/info`,
    query: (env) => [`--admindir=${adminDirectoryOf(env)}`, "--search", "*"],
    statusWhenEmpty: 1,
    parse: parseDpkg,
  },
  {
    name: "rpm",
    program: "rpm",
    database: (ask) => ask("rpm", ["--eval", "%{_dbpath}"]) ?? "/var/lib/rpm",
    query: () => [
      "--query",
      "--all",
      "--nodigest",
      "--nosignature",
      "--queryformat",
      "[%{=NAME} %{FILENAMES:shescape}\\n]",
    ],
    statusWhenEmpty: 0,
    // rpmbuild refuses a newline in a path, but the format can hold one, hence the quotes.
    parse: (answer) =>
      Array.from(answer.matchAll(/^(\S+) '([^']*(?:'\\''[^']*)*)'$/gm), ([, owner = "", path = ""]) => [
        path.replaceAll("'\\''", "'"),
        owner,
      ]),
  },
  {
    name: "pacman",
    program: "pacman",
    database: (ask) => `${ask("pacman-conf", ["DBPath"]) ?? "/var/lib/pacman"}/local`,
    query: () => ["--query", "--list", "--color=never"],
    statusWhenEmpty: 1,
    parse: (answer) =>
      Array.from(answer.matchAll(/([^ \n]+) ([^\n]+)\n/g), ([, owner = "", path = ""]) => [
        withoutTrailingSlash(path),
        owner,
      ]),
  },
];

function adminDirectoryOf(env: Environment): string {
  return env.DPKG_ADMINDIR || "/var/lib/dpkg";
}

const DPKG_LINE =
  /(?:(?:local diversion|diversion by (?<diverter>\S+)) (?<end>from|to)|(?<owners>\S+(?:, \S+)*)): (?<path>\/[^\n]*)\n/g;

/** dpkg lists a diverted file under its old name, which is now the diverting package's, or else the administrator's. */
function parseDpkg(answer: string): Listed[] {
  const listed: Listed[] = [];
  const diversions = new Map<string, { to: string; diverter?: string }>();
  let from = "";
  for (const { groups: { diverter, end, owners = "", path = "" } = {} } of answer.matchAll(DPKG_LINE)) {
    if (end === "from") from = path;
    else if (end === "to") diversions.set(from, { to: path, diverter });
    else listed.push([path, owners]);
  }
  const files = listed.flatMap(([path, owners]): Listed[] => {
    const diversion = diversions.get(path);
    if (!diversion) return [[path, owners]];
    const { to, diverter } = diversion;
    const diverted = owners
      .split(", ")
      .filter((owner) => owner.split(":")[0] !== diverter)
      .join(", ");
    if (!diverted) return [];
    // Without --rename, the package's only copy is still under the old name.
    const hasMoved = diverter !== undefined || tolerating([...ABSENT, "EACCES", "ELOOP"], () => lstatSync(to));
    return (hasMoved ? [to] : [to, path]).map((each) => [each, diverted]);
  });
  // A package's scripts may make either file without listing it.
  const reserved = [...diversions].flatMap(([path, { to, diverter }]) =>
    diverter ? [path, to].map((each): Listed => [each, diverter]) : [],
  );
  return [...files, ...reserved];
}
