// Compares what would be installed with a tree that another installer staged.

import { lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, type Stats, statSync } from "node:fs";
import { resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import type { Directories } from "../../dirs/resolve.js";
import { ABSENT, RinstallError, tolerating } from "../../errors.js";
import { childOf, parentOf } from "../../os/paths.js";
import { FileVersion } from "../../plan/disk/file-version.js";
import { createHasher } from "../../record/checksum.js";
import { formatMode } from "../../record/model.js";
import type { Content } from "../../source/types.js";
import { sharedIndexAt } from "../../spec/shared-indexes.js";
import type { Rehearsal } from "./rehearse.js";

const SET_GROUP_ID = 0o2000;

export interface Difference {
  /** What is `missing` is not in the stage, and what is `extra` is only there. */
  problem: "missing" | "extra" | "type" | "content" | "mode" | "target";
  path: string;
  /** The type, mode or link target on each side. */
  planned: string | undefined;
  staged: string | undefined;
}

/** A directory has no content. */
interface Planned {
  mode: number;
  content?: Content;
}

/** Where the staged tree that the user named really is. */
export function locateStage(typed: string, cwd: string): string {
  const hint = "give --against the directory that was DESTDIR";
  const location = tolerating(ABSENT, () => realpathSync.native(resolve(cwd, typed)));
  if (location === "/") throw new RinstallError("usage", "the staged tree cannot be / itself", { hint });
  if (location && statSync(location).isDirectory()) return location;
  throw new RinstallError("not-found", `the staged tree ${typed} is not a directory`, { hint });
}

/** The differences, by path. Owners and times are not compared. */
export async function compareWithStage(
  { plan, claims }: Rehearsal,
  { privateDirectories }: Directories,
  stage: string,
): Promise<Difference[]> {
  const hasher = await createHasher();
  const compressed = new Set(claims.filter(({ entry }) => entry.gzip).map(({ path }) => path));
  const planned = new Map<string, Planned>();
  for (const operation of plan.operations)
    if (operation.action === "install" || operation.action === "mkdir")
      planned.set(operation.path, operation as Planned);
  const children = new Map<string, string[]>();
  for (const path of planned.keys()) {
    const siblings = children.get(parentOf(path)) ?? [];
    children.set(parentOf(path), siblings);
    siblings.push(path);
  }
  // New directories take this bit from the one that the stage was made in.
  const inherited = statSync(stage).mode & SET_GROUP_ID;
  const differences: Difference[] = [];

  function add(problem: Difference["problem"], path: string, ours?: string, theirs?: string): void {
    differences.push({ problem, path, planned: ours, staged: theirs });
  }

  function hasContent(path: string, content: Content, stats: Stats): boolean {
    if (content.type === "bytes" && compressed.has(path))
      return unpacksAlike(content.bytes, readFileSync(stage + path));
    return FileVersion.shipped(content, hasher).equals(FileVersion.onDisk(stage + path, stats, hasher));
  }

  function compare(path: string, { content, mode }: Planned, stats: Stats): void {
    if (content?.type === "link") {
      const target = readlinkSync(stage + path);
      if (target !== content.target) add("target", path, content.target, target);
      return;
    }
    if (content && !hasContent(path, content, stats)) add("content", path);
    const counted = content ? 0o7777 : 0o7777 & ~inherited;
    if ((mode ^ stats.mode) & counted && !privateDirectories.includes(path))
      add("mode", path, formatMode(mode), formatMode(stats.mode & 0o7777));
  }

  function visit(path: string, stats: Stats | undefined): void {
    const wanted = planned.get(path);
    const [ours, theirs] = [wanted && plannedTypeOf(wanted), stats && stagedTypeOf(stats)];
    if (ours && theirs && ours !== theirs) {
      add("type", path, ours, theirs);
      return;
    }
    if (wanted && stats) compare(path, wanted, stats);
    // A directory on one side alone shows through what it holds.
    if ((ours ?? theirs) === "directory" && visitChildren(path, stats !== undefined) > 0) return;
    const type = (ours ?? theirs)?.replace("directory", "empty directory");
    if (!stats) add("missing", path, type);
    else if (!wanted && !sharedIndexAt(path)) add("extra", path, undefined, type);
  }

  function visitChildren(directory: string, isStaged: boolean): number {
    const staged = new Set(isStaged ? readdirSync(stage + directory).map((name) => childOf(directory, name)) : []);
    const paths = [...new Set([...staged, ...(children.get(directory) ?? [])])].sort();
    for (const path of paths) {
      const stats = staged.has(path) ? lstatSync(stage + path, { throwIfNoEntry: false }) : undefined;
      if (stats || planned.has(path)) visit(path, stats);
      else add("extra", path, undefined, "name that is not UTF-8");
    }
    return paths.length;
  }

  visitChildren("/", true);
  return differences;
}

function plannedTypeOf({ content }: Planned): string {
  return !content ? "directory" : content.type === "link" ? "symlink" : "file";
}

function stagedTypeOf(stats: Stats): string {
  if (stats.isDirectory()) return "directory";
  return stats.isSymbolicLink() ? "symlink" : stats.isFile() ? "file" : "special file";
}

/** Two programs compress the same bytes differently. */
function unpacksAlike(ours: Uint8Array, theirs: Uint8Array): boolean {
  try {
    const plain = gunzipSync(ours);
    return gunzipSync(theirs, { maxOutputLength: plain.length + 1 }).equals(plain);
  } catch {
    return false; // It is longer, or is not gzip at all.
  }
}
