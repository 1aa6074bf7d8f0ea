// Asking the machine's own package manager whose a file is.
import { spawnSync } from "node:child_process";
import { readdirSync, realpathSync } from "node:fs";
import type { Environment } from "../dirs/variables.js";
import { ABSENT, tolerating } from "../errors.js";
import { MIB } from "../input/text.js";
import { withoutTrailingSlash } from "../paths.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "../programs.js";

const PATHS_PER_CALL = 500;
const TIMEOUT_MS = 120_000;

interface Manager {
  name: string;
  program: string;
  /** Asked without one, some would create it. */
  databases(env: Environment): string[];
  query(paths: string[]): string[];
  /** Matches a line of the answer. */
  answer: RegExp;
}

const MANAGERS: readonly Manager[] = [
  {
    name: "dpkg",
    program: "dpkg-query",
    databases: (env) => [`${env.DPKG_ADMINDIR || "/var/lib/dpkg"}/info`],
    query: (paths) => ["--search", ...paths.map((path) => path.replace(/[*?[\\]/g, "\\$&"))],
    answer: /^(?:diversion by (?<diverter>\S+) to|(?!local diversion|diversion by)(?<owner>.+?)): (?<path>\/.*)$/,
  },
  {
    name: "rpm",
    program: "rpm",
    databases: (env) => ["/var/lib/rpm", "/usr/lib/sysimage/rpm", `${env.HOME}/.rpmdb`],
    query: (paths) => ["--query", "--queryformat", "[%{=NAME} %{FILENAMES}\\n]", "--file", ...paths],
    answer: /^(?<owner>\S+) (?<path>\/.*)$/,
  },
  {
    name: "pacman",
    program: "pacman",
    databases: () => ["/var/lib/pacman/local"],
    query: (paths) => ["--query", "--owns", ...paths],
    answer: /^(?<path>\/.*) is owned by (?<owner>\S+) \S+$/,
  },
];

export interface SystemOwners {
  /** By location, as in "the dpkg package coreutils". */
  owners: Map<string, string>;
  /** Why the answer may be incomplete. */
  failure?: string;
}

export function systemOwnersOf(locations: readonly string[], env: Environment): SystemOwners {
  // A package lists /bin/ls, though that has become /usr/bin/ls, and the reverse.
  const asked = new Map(locations.flatMap((location) => spellingsOf(location).map((path) => [path, location])));
  const paths = [...asked.keys()];
  const result: SystemOwners = { owners: new Map() };
  for (const { name, program, databases, query, answer } of MANAGERS) {
    const found = findProgram(program, [...absoluteDirectoriesOf(env.PATH), "/usr/bin"]);
    if (!found || !databases(env).some(hasEntries)) continue;
    for (let start = 0; start < paths.length; start += PATHS_PER_CALL) {
      const { stdout, stderr, status, error } = spawnSync(found, query(paths.slice(start, start + PATHS_PER_CALL)), {
        env: { ...withAbsolutePath(env), LC_ALL: "C" },
        encoding: "utf8",
        maxBuffer: 512 * MIB,
        timeout: TIMEOUT_MS,
      });
      // Each fails for a file that is nobody's, and rpm's status counts them.
      const complaint = stderr
        ?.split("\n")
        .find((line) => /error/.test(line) && !/No package owns|No such file/.test(line));
      if (error || status === null || complaint)
        result.failure = `${name} failed: ${complaint ?? error?.message ?? "it was killed"}`;
      for (const line of stdout?.split("\n") ?? []) {
        const { path = "", owner, diverter } = answer.exec(line)?.groups ?? {};
        const location = asked.get(withoutTrailingSlash(path));
        if (location) result.owners.set(location, `the ${name} package ${owner ?? diverter}`);
      }
    }
  }
  return result;
}

function spellingsOf(location: string): string[] {
  const [, top, rest] = /^\/usr(\/(?:s?bin|lib\w*))(\/.*)/s.exec(location) ?? [];
  const isMerged = top !== undefined && tolerating(ABSENT, () => realpathSync(top)) === `/usr${top}`;
  return isMerged ? [location, top + rest] : [location];
}

function hasEntries(directory: string): boolean {
  return (tolerating([...ABSENT, "EACCES"], () => readdirSync(directory)) ?? []).length > 0;
}
