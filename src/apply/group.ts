import { isChildOf, lineageOf, parentOf } from "../paths.js";
import {
  EMPTIED_DIRECTORY,
  isWrite,
  type MakeDirectory,
  type Operation,
  type Remove,
  type Write,
} from "../plan/types.js";
import type { Unit } from "./journal.js";

/** A unit with the operations behind it. */
export interface Work {
  unit: Unit;
  root: Write | Remove | MakeDirectory;
  /** What is staged for it, directories before their contents. */
  members: (Write | MakeDirectory)[];
}

/** Groups operations into renames, in the order to make them. All that lies in a new directory moves in with it. */
export function workOf(operations: readonly Operation[]): Work[] {
  const trees = new Map<string, Work>();
  const directories = operations.filter((operation) => operation.action === "mkdir");
  for (const directory of directories.sort((a, b) => a.location.length - b.location.length)) {
    const { location } = directory;
    const tree = trees.get(parentOf(location)) ?? {
      unit: { action: "create", location },
      root: directory,
      members: [],
    };
    tree.members.push(directory);
    trees.set(location, tree);
  }

  const work = new Set<Work>();
  const replacedDirectories = new Set<string>();
  let parent = "/";
  for (const operation of operations) {
    const { location } = operation;
    if (operation.action === "mkdir") {
      work.add(trees.get(location) as Work);
    } else if (operation.action === "remove") {
      work.add({ unit: { action: "remove", location }, root: operation, members: [] });
    } else if (isWrite(operation)) {
      if (!isChildOf(parent, location)) parent = parentOf(location);
      const tree = trees.get(parent);
      if (tree) tree.members.push(operation);
      else
        work.add({
          unit: { action: operation.replaces ? "replace" : "create", location },
          root: operation,
          members: [operation],
        });
      if (operation.replaces === EMPTIED_DIRECTORY) replacedDirectories.add(location);
    }
  }

  // Where a file becomes a directory, or the reverse, the old must leave before the new can come.
  const makingRoom: Work[] = [];
  for (const item of work) {
    if (item.unit.action !== "remove") continue;
    const replaced =
      replacedDirectories.size > 0
        ? lineageOf(item.unit.location).find((path) => replacedDirectories.has(path))
        : undefined;
    if (replaced) item.unit.holder = parentOf(replaced);
    if (replaced || trees.has(item.unit.location)) {
      makingRoom.push(item);
      work.delete(item);
    }
  }
  return [...makingRoom, ...work];
}
