import { lineageOf, parentOf } from "../os/paths.js";
import {
  EMPTIED_DIRECTORY,
  isWrite,
  type MakeDirectory,
  type Operation,
  type Remove,
  type Write,
} from "../plan/types.js";
import type { Swap } from "./journal.js";

/** A swap with the operations behind it. */
export interface PlannedSwap {
  swap: Swap;
  root: Write | Remove | MakeDirectory;
  /** What is written for it, directories before their contents. */
  members: (Write | MakeDirectory)[];
}

/** Groups operations into renames, in the order to make them. All that lies in a new directory moves in with it. */
export function groupIntoSwaps(operations: readonly Operation[]): PlannedSwap[] {
  const trees = new Map<string, PlannedSwap>();
  const directories = operations.filter((operation) => operation.action === "mkdir");
  for (const directory of directories.sort((a, b) => a.location.length - b.location.length)) {
    const { location } = directory;
    const tree = trees.get(parentOf(location)) ?? {
      swap: { action: "create", location },
      root: directory,
      members: [],
    };
    tree.members.push(directory);
    trees.set(location, tree);
  }

  const planned = new Set<PlannedSwap>();
  const replacedDirectories = new Set<string>();
  for (const operation of operations) {
    const { location } = operation;
    if (operation.action === "mkdir") {
      planned.add(trees.get(location) as PlannedSwap);
    } else if (operation.action === "remove") {
      planned.add({ swap: { action: "remove", location }, root: operation, members: [] });
    } else if (isWrite(operation)) {
      const tree = trees.get(parentOf(location));
      if (tree) tree.members.push(operation);
      else
        planned.add({
          swap: { action: operation.replaces ? "replace" : "create", location, renamedTo: operation.renamedTo },
          root: operation,
          members: [operation],
        });
      if (operation.replaces === EMPTIED_DIRECTORY) replacedDirectories.add(location);
    }
  }

  // Where a file becomes a directory, or the reverse, the old must leave before the new can come.
  const makingRoom: PlannedSwap[] = [];
  for (const item of planned) {
    if (item.swap.action !== "remove") continue;
    const replaced =
      replacedDirectories.size > 0
        ? lineageOf(item.swap.location).find((path) => replacedDirectories.has(path))
        : undefined;
    if (replaced) item.swap.holder = parentOf(replaced);
    if (replaced || trees.has(item.swap.location)) {
      makingRoom.push(item);
      planned.delete(item);
    }
  }
  return [...makingRoom, ...planned];
}
