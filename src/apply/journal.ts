import { closeSync, existsSync, openSync, renameSync, unlinkSync } from "node:fs";
import { RinstallError, systemError } from "../errors.js";
import { MIB, parseJson, readTextFile } from "../input/text.js";
import { childOf, parentOf } from "../os/paths.js";
import type { Retiming } from "../plan/types.js";
import { COMMITTED_JOURNAL, JOURNAL } from "../record/state.js";
import { writeFully } from "./files.js";

const JOURNAL_FORMAT = 1;
const MAX_JOURNAL_BYTES = 500 * MIB;

/** What changes with one rename: a file, a symlink, or a whole new directory tree. */
export interface Swap {
  action: "create" | "replace" | "remove";
  location: string;
  /** The directory for its temporary names, when its own parent is about to be replaced. */
  holder?: string;
  /** The new file's name, if it differs from the old one's by case. */
  renamedTo?: string;
}

/** The paths in a written swap, "" being the swap itself, each with its signature or, for a directory, null. */
export type Inventory = [relative: string, signature: string | null][];

export interface Journal {
  id: string;
  swaps: Swap[];
  /** Directories to remove after the commit, if they are empty. */
  emptied: string[];
  /** Unchanged files to give a new time after the commit. */
  times?: Required<Retiming>[];
  /** For each swap, what was written. It tells our files from ones that a user changed after a crash. */
  inventories?: Inventory[];
  committed?: boolean;
}

export const TEMPORARY_PREFIX = ".rinstall-";
/** After a temporary file's name: the private directory in which it is cloned. */
export const SHELTER_SUFFIX = ".rinstall-clone";

/** A swap's temporary names: the new content, a hard link to the old, and the old once it has been moved out. */
export function namesOf({ id, swaps }: Journal, index: number): { temporary: string; linked: string; moved: string } {
  const { location, holder } = swaps[index] as Swap;
  const stem = childOf(holder ?? parentOf(location), `${TEMPORARY_PREFIX}${id}-${index}`);
  return { temporary: `${stem}.new`, linked: `${stem}.old`, moved: `${stem}.out` };
}

/** Two lines of JSON: the intent, written before any change, and the inventories, written before any rename. */
export class JournalFile {
  readonly path: string;
  private readonly committedPath: string;

  constructor(readonly directory: string) {
    this.path = childOf(directory, JOURNAL);
    this.committedPath = childOf(directory, COMMITTED_JOURNAL);
  }

  begin({ id, swaps, emptied, times }: Journal): void {
    this.append("wx", { format: JOURNAL_FORMAT, directory: this.directory, id, units: swaps, emptied, times });
  }

  addInventories({ inventories }: Journal): void {
    this.append("a", { inventories });
  }

  /** The commit point. A rename needs no free space, and either happens or does not. */
  commit(): void {
    renameSync(this.path, this.committedPath);
  }

  remove(): void {
    for (const path of [this.path, this.committedPath]) if (existsSync(path)) unlinkSync(path);
  }

  read(): Journal | undefined {
    const committed = existsSync(this.committedPath);
    const path = committed ? this.committedPath : this.path;
    const text = readTextFile(path, path, MAX_JOURNAL_BYTES)?.text;
    if (text === undefined) return undefined;
    // A line without its end was cut short, so what it announced never began.
    const lines = text.split("\n").slice(0, -1);
    if (lines.length === 0 && !committed) return { id: "", swaps: [], emptied: [] };
    const [intent, second] = lines.map(parseJson) as (Record<string, unknown> | undefined)[];
    const refuse = (problem: string, hint: string): RinstallError =>
      new RinstallError("recovery-failed", `the journal ${path} ${problem}`, { hint });
    if (Number(intent?.format) > JOURNAL_FORMAT)
      throw refuse("was written by a newer rinstall", "recover with that version");
    if (!intent || !isIntent(intent)) {
      throw refuse(
        "is damaged",
        `check the installation and any ${TEMPORARY_PREFIX}* files by hand, then delete the journal`,
      );
    }
    if (intent.directory !== this.directory)
      throw refuse(`was written at ${intent.directory}`, "recover with the tree at that path");
    const inventories = Array.isArray(second?.inventories) ? second.inventories : undefined;
    return { id: intent.id, swaps: intent.units, emptied: intent.emptied, times: intent.times, inventories, committed };
  }

  private append(flags: string, line: object): void {
    try {
      const fd = openSync(this.path, flags, 0o644);
      try {
        writeFully(fd, Buffer.from(`${JSON.stringify(line)}\n`));
      } finally {
        closeSync(fd);
      }
    } catch (error) {
      throw systemError(`write ${this.path}`, error);
    }
  }
}

function isIntent(
  line: Record<string, unknown>,
): line is Record<string, unknown> & Omit<Journal, "swaps"> & { units: Swap[] } {
  const isPath = (path: unknown): boolean => typeof path === "string" && path.startsWith("/");
  const { id, units: swaps, emptied, times = [] } = line;
  if (typeof id !== "string" || !Array.isArray(swaps) || !Array.isArray(emptied)) return false;
  return (
    emptied.every(isPath) &&
    Array.isArray(times) &&
    times.every((time) => isPath(time?.location) && Number.isFinite(time.mtime)) &&
    swaps.every((swap) => isPath(swap?.location) && ["create", "replace", "remove"].includes(swap.action))
  );
}
