import type { Directories } from "../dirs/resolve.js";
import type { Environment } from "../dirs/variables.js";
import type { Plan } from "../plan/types.js";
import { type Refresh, refreshesOf } from "./caches.js";
import { changesOf } from "./changed-directories.js";
import { hiddenCommandWarnings } from "./commands.js";
import { readerNotes } from "./readers.js";
import { Search } from "./search-paths.js";

export interface Advice {
  warnings: string[];
  notes: string[];
  refreshes: Refresh[];
}

/** What else it takes for a plan's files to be read. Looks at the disk, and never writes. */
export function advise(plan: Plan, directories: Directories, env: Environment): Advice {
  const changes = changesOf(plan);
  const search = new Search(plan.site, env);
  return {
    warnings: search.isStaged ? [] : hiddenCommandWarnings(plan, directories, search, env.PATH),
    // Other systems build the same readers with other directories.
    notes: process.platform === "linux" ? readerNotes(changes, directories, search) : [],
    refreshes: search.isStaged ? [] : refreshesOf(changes, directories, search),
  };
}
