import { realpathSync } from "node:fs";
import type { Item } from "../../source/archive/tree.js";

/** For each item that is a hard link of an earlier one, the first of them. */
export function hardLinksAmong(items: readonly Item[]): Map<Item, Item> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    if (item.type !== "file" || item.inode === undefined) continue;
    if (!groups.has(item.inode)) groups.set(item.inode, []);
    groups.get(item.inode)?.push(item);
  }
  const originals = new Map<Item, Item>();
  for (const [first, ...others] of groups.values()) {
    // One name reached in two ways is no link, or names outside the release would change its bytes.
    if (!first || others.every((other) => realNameOf(other) === realNameOf(first))) continue;
    for (const other of others) originals.set(other, first);
  }
  return originals;
}

function realNameOf({ content, path }: Item): string {
  return content?.type === "file" ? realpathSync.native(content.path) : path;
}
