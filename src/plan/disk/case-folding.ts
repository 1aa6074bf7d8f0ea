// On a file system that ignores case, such as macOS's, two spellings are one file. The planner then uses the first.

import { existsSync, lstatSync, readdirSync, statfsSync, statSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import type { Claim } from "../../layout/types.js";
import { childOf, lineageOf, parentOf } from "../../os/paths.js";
import type { Planning } from "../planning.js";

/** statfs types of FAT and exFAT. */
const CASELESS_TYPES = [0x4d44, 0x2011bab0];

/** Maps each claimed path or parent that is another spelling of a recorded one, or of an earlier claim, to that one. */
export function respellingsOf(claims: readonly Claim[], { disk, ledger }: Planning): Map<string, string> {
  const respellings = new Map<string, string>();
  const known = new Map<string, string>();
  const recorded = new Set<string>();
  for (const { entries, directories } of ledger.records.values()) {
    for (const path of [...entries.map((entry) => entry.path), ...directories]) {
      known.set(folded(path), path);
      recorded.add(path);
    }
  }
  const caseless = new Map<string, boolean>();
  const visited = new Set(["/"]);

  function visit(path: string): void {
    const key = folded(path);
    const first = known.get(key);
    if (first === undefined) known.set(key, path);
    if (first === undefined || first === path || recorded.has(path)) return;
    const directory =
      lineageOf(parentOf(first))
        .map((each) => disk.directory(each))
        .find(({ exists }) => exists)?.location ?? disk.directory("/").location;
    if (!caseless.has(directory)) caseless.set(directory, ignoresCase(directory));
    if (caseless.get(directory)) respellings.set(path, first);
  }

  for (const { path } of claims) {
    visit(path);
    for (let parent = parentOf(path); !visited.has(parent); parent = parentOf(parent)) {
      visited.add(parent);
      visit(parent);
    }
  }
  return respellings;
}

function folded(path: string): string {
  return (process.platform === "darwin" ? path.normalize() : path).toLowerCase();
}

/** Planning writes nothing, so this looks for a name nearby that also answers to its other case. */
function ignoresCase(location: string): boolean {
  const lineage = [...lineageOf(location), "/"].filter((directory) => existsSync(directory));
  const nearest = lineage[0] as string;
  const { dev } = statSync(nearest);
  for (const directory of lineage.filter((each) => statSync(each).dev === dev)) {
    const names = new Set(tolerating(["EACCES", "ENOTDIR"], () => readdirSync(directory)));
    const name = [...names].find((each) => /[a-z]/i.test(each));
    if (name === undefined) continue;
    const other = name.replace(/[a-z]/i, (letter) => (letter < "a" ? letter.toLowerCase() : letter.toUpperCase()));
    return (
      !names.has(other) && tolerating([...ABSENT, "EACCES"], () => lstatSync(childOf(directory, other))) !== undefined
    );
  }
  return process.platform === "darwin" || CASELESS_TYPES.includes(statfsSync(nearest).type);
}
