import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { ABSENT, tolerating } from "../errors.js";

/** Runs git, and gives its output; nothing if its answer is "no". */
export type Ask = (...words: string[]) => string | undefined;

const SUBMODULE_MODE = "160000";
/** How `ls-files -v` marks a file that `status` compares: neither assume-unchanged nor skip-worktree. */
const WATCHED = "H";

/** What differs from the commit, whatever git is set to overlook. Only paths that matter get a closer look. */
export function changesIn(
  root: string,
  ask: Ask,
  matters: (path: string) => boolean,
): { changed: string[]; uninitialised: string[] } {
  const changed = new Set<string>();
  const uninitialised: string[] = [];
  function visit(directory: string): void {
    const askHere: Ask = (...words) => ask("-C", join(root, directory), ...words);
    const entriesOf = (...words: string[]): string[] => (askHere(...words) ?? "").split("\0").filter(Boolean);
    // "dirty" still reports a submodule at another commit. Its files are left to its own visit.
    for (const entry of entriesOf(
      "status",
      "--porcelain",
      "-z",
      "--untracked-files=all",
      "--no-renames",
      "--ignore-submodules=dirty",
    ))
      changed.add(join(directory, entry.slice(3).replace(/\/$/, "")));
    for (const entry of entriesOf("ls-files", "-z", "-v", "--stage")) {
      const [tag, mode, blob = ""] = entry.split(" ");
      const name = entry.slice(entry.indexOf("\t") + 1);
      const path = join(directory, name);
      if ((tag === WATCHED && mode !== SUBMODULE_MODE) || !matters(path)) continue;
      if (mode !== SUBMODULE_MODE) {
        if (!holdsBlob(join(root, path), blob, askHere)) changed.add(path);
      } else if (existsSync(join(root, path, ".git"))) visit(path);
      else uninitialised.push(path);
    }
  }
  visit("");
  return { changed: [...changed], uninitialised };
}

function holdsBlob(path: string, blob: string, ask: Ask): boolean {
  const stats = tolerating(ABSENT, () => lstatSync(path));
  if (stats?.isSymbolicLink()) return readlinkSync(path) === ask("cat-file", "blob", blob);
  return stats?.isFile() === true && ask("hash-object", "--", path) === blob;
}
