// A directory that loses everything in it leaves with one rename, as a new one arrives with one.

import { accessSync, constants, lstatSync, readdirSync } from "node:fs";
import { childOf, parentOf } from "../paths.js";
import { Pins } from "../plan/pinned.js";
import type { Remove, RemoveDirectory } from "../plan/types.js";
import type { PlannedSwap } from "./group.js";
import type { Inventory } from "./journal.js";

/** Replaces the removals in each such directory by one swap. In any doubt, its files go one by one. */
export function joinOutgoingTrees(planned: PlannedSwap[], emptied: readonly RemoveDirectory[]): PlannedSwap[] {
  if (emptied.length === 0) return planned;
  const directories = new Map(emptied.map((operation) => [operation.location, operation]));
  const removals = new Map<string, PlannedSwap>();
  const receiving = new Set<string>();
  for (const item of planned) {
    const { action, location, holder } = item.swap;
    if (action === "remove" && !holder) removals.set(location, item);
    else receiving.add(location).add(parentOf(location));
  }

  const pins = new Pins();
  const listings = new Map<string, string[] | undefined>();
  function listingOf(directory: string): string[] | undefined {
    if (!listings.has(directory))
      listings.set(
        directory,
        attempt(() => listIfAllGoes(directory)),
      );
    return listings.get(directory);
  }
  function listIfAllGoes(directory: string): string[] | undefined {
    if (!directories.has(directory) || receiving.has(directory) || !canRename(directory, pins)) return undefined;
    const listing: string[] = [];
    for (const child of readdirSync(directory, { withFileTypes: true })) {
      const path = childOf(directory, child.name);
      if (child.isDirectory() ? !listingOf(path) : !removals.has(path)) return undefined;
      listing.push(path);
    }
    return listing;
  }

  const joined = new Map<PlannedSwap, PlannedSwap>();
  // The temporary name stays inside a directory that is ours too.
  const mayGoWhole = (location: string): boolean => directories.has(parentOf(location)) && !!listingOf(location);
  for (const [location, root] of directories) {
    if (!mayGoWhole(location) || mayGoWhole(parentOf(location))) continue;
    const outgoing: Inventory = [];
    const tree: PlannedSwap = { swap: { action: "remove", location }, root, members: [], outgoing };
    // A set visits what is added during the loop, so directories come before their contents.
    const paths = new Set([location]);
    for (const path of paths) {
      const listing = listings.get(path);
      const removal = listing ? undefined : removals.get(path);
      outgoing.push([path.slice(location.length), removal ? (removal.root as Remove).signature : null]);
      if (removal) joined.set(removal, tree);
      for (const child of listing ?? []) paths.add(child);
    }
  }
  return [...new Set(planned.map((item) => joined.get(item) ?? item))];
}

function canRename(directory: string, pins: Pins): boolean {
  const [stats, parent] = [lstatSync(directory), parentOf(directory)];
  accessSync(parent, constants.W_OK);
  return stats.isDirectory() && stats.dev === lstatSync(parent).dev && !pins.pinOf(directory, stats);
}

function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
