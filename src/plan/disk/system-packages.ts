// Asking the machine's own package manager whose a file is.
//
// A manager finds a path only as its package spells it, and any symlinked directory gives another spelling. So each is
// asked for all its files, and those are compared with ours by the directory that they are really in.
import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { existsSync, lstatSync, readdirSync, statSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { ABSENT, tolerating } from "../../errors.js";
import { MIB } from "../../input/text.js";
import { nameOf, parentOf } from "../../os/paths.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "../../os/programs.js";
import { MANAGERS, type Manager } from "./package-managers.js";

const TIMEOUT_MS = 120_000;
const UNSEEN = [...ABSENT, "EACCES", "ELOOP", "ENAMETOOLONG"];

/** Lines of stderr that leave the answer whole. A warning may go on in indented lines. */
const HARMLESS = /^(\s|$|(dpkg-query: )?warning: (?!files list file)|dpkg-query: no path found matching pattern \*$)/;

export interface SystemOwners {
  /** By location, as in "the dpkg package coreutils". */
  owners: Map<string, string>;
  /** Why the answer may be incomplete. */
  failure?: string;
}

export function systemOwnersOf(locations: readonly string[], env: Environment): SystemOwners {
  const run = (program: string, words: string[]): SpawnSyncReturns<string> | undefined => {
    const found = findProgram(program, [...absoluteDirectoriesOf(env.PATH), "/usr/bin"]);
    if (!found) return undefined;
    return spawnSync(found, words, {
      env: { ...withAbsolutePath(env), LC_ALL: "C" },
      encoding: "utf8",
      maxBuffer: 500 * MIB,
      timeout: TIMEOUT_MS,
    });
  };
  const ask = (program: string, words: string[]): string | undefined => {
    const answer = run(program, words);
    return answer?.status === 0 ? answer.stdout.replace(/\n$/, "") : undefined;
  };
  const locationsAt = matcherOf(locations);
  const result: SystemOwners = { owners: new Map() };
  for (const manager of MANAGERS) {
    // Asked without a database, some would create it.
    const answer = mayHaveEntries(manager.database(ask, env)) && run(manager.program, manager.query(env));
    if (!answer) continue;
    const failure = failureOf(manager, answer);
    if (failure) result.failure = `${manager.name} failed: ${failure}`;
    for (const [path, owner] of manager.parse(answer.stdout ?? ""))
      for (const location of locationsAt(path))
        if (!result.owners.has(location)) result.owners.set(location, `the ${manager.name} package ${owner}`);
  }
  return result;
}

function failureOf(manager: Manager, { error, status, stdout, stderr }: SpawnSyncReturns<string>): string | undefined {
  if (error) return error.message;
  if (status === null) return "it was killed";
  const isAnswer = status === 0 || (status === manager.statusWhenEmpty && stdout === "");
  return stderr.split("\n").find((line) => !HARMLESS.test(line)) ?? (isAnswer ? undefined : `its status was ${status}`);
}

/**
 * Gives those of `locations` that a path leads to. A file is a name in a directory, so a link to it is another file.
 * A directory is itself under any name, since a manager lets a symlink stand in for a package's directory.
 */
function matcherOf(locations: readonly string[]): (path: string) => readonly string[] {
  const identities = new Map<string, string | undefined>();
  const identityOf = (directory: string): string | undefined => {
    if (!identities.has(directory)) {
      const stats = tolerating(UNSEEN, () => statSync(directory, { bigint: true }));
      identities.set(directory, stats && `${stats.dev}:${stats.ino}`);
    }
    return identities.get(directory);
  };
  const fileKeyOf = (path: string): string => `${identityOf(parentOf(path)) ?? parentOf(path)}/${nameOf(path)}`;

  const byKey = new Map<string | undefined, string[]>();
  const names = new Set<string>();
  let hasDirectories = false;
  for (const location of locations) {
    const isDirectory = tolerating(UNSEEN, () => lstatSync(location))?.isDirectory();
    if (isDirectory) hasDirectories = true;
    else names.add(nameOf(location));
    const key = isDirectory ? identityOf(location) : fileKeyOf(location);
    byKey.set(key, [...(byKey.get(key) ?? []), location]);
  }
  return (path) => {
    const files = (names.has(nameOf(path)) && byKey.get(fileKeyOf(path))) || [];
    const directories = hasDirectories && existsSync(`${path}/`) && byKey.get(identityOf(path));
    return directories ? [...files, ...directories] : files;
  };
}

function mayHaveEntries(directory: string): boolean {
  return existsSync(directory) && tolerating([...ABSENT, "EACCES"], () => readdirSync(directory))?.length !== 0;
}
