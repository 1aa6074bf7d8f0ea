import { lchownSync, lstatSync, readdirSync, renameSync } from "node:fs";
import { hasCode } from "../errors.js";
import { childOf } from "../os/paths.js";
import { makeDirectory, removeIfEmpty, statIfAny, withoutModes } from "./files.js";
/** Renames. A directory from a container's lower layer cannot be renamed, so it goes piece by piece. */
export function move(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (!hasCode(error, "EXDEV") || !statIfAny(from)?.isDirectory() || !mergeInto(from, to)) throw error;
  }
}

/** Moves a directory's contents into another, which may hold some of them already. False if a name is taken. */
export function mergeInto(from: string, to: string): boolean {
  const { mode, uid, gid } = lstatSync(from);
  if (!statIfAny(to)) {
    makeDirectory(to, mode & 0o7777);
    withoutModes(() => lchownSync(to, uid, gid));
  }
  for (const name of readdirSync(from)) {
    const [source, target] = [childOf(from, name), childOf(to, name)];
    const taken = statIfAny(target);
    if (!taken) move(source, target);
    else if (taken.isDirectory() && lstatSync(source).isDirectory()) mergeInto(source, target);
  }
  return removeIfEmpty(from);
}
