import { isWithin, nameOf, parentOf } from "../os/paths.js";
import type { Plan } from "../plan/types.js";

/** The files that come to one directory, and go from it, by name. */
export interface Change {
  /** A final path, without the destdir. */
  directory: string;
  package: string;
  added: string[];
  removed: string[];
}

/** What a plan changes outside rinstall's own state, grouped so that advice costs little for many files. */
export function changesOf({ operations, site: { destdir, state } }: Plan): Change[] {
  const changes = new Map<string, Change>();
  for (const { action, package: pkg, path, location } of operations) {
    if (action !== "install" && action !== "merge" && action !== "restore" && action !== "remove") continue;
    if (state && isWithin(state.location, location)) continue;
    const directory = parentOf(path.slice(destdir?.typed.length));
    const change = changes.get(directory) ?? { directory, package: pkg, added: [], removed: [] };
    changes.set(directory, change);
    change[action === "remove" ? "removed" : "added"].push(nameOf(path));
  }
  return [...changes.values()];
}
