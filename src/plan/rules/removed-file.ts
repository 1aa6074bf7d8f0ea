// What update and uninstall share: taking recorded files off the disk, and bringing back what they displaced.
import { readdirSync, type Stats } from "node:fs";
import { tolerating } from "../../errors.js";
import { childOf } from "../../os/paths.js";
import type { Displaced } from "../../record/model.js";
import { FileVersion } from "../disk/file-version.js";
import type { Outgoing, Planning } from "../planning.js";

interface RemovalOptions {
  /** uninstall's --force. */
  discardEdits?: boolean;
  /** The plan wants a directory at this path, or a file above it, so nothing may stay or come back. */
  isNeeded?: boolean;
}

export function removeFile(
  planning: Planning,
  location: string,
  { package: pkg, entry }: Outgoing,
  { discardEdits, isNeeded }: RemovalOptions = {},
): void {
  const { disk, draft, ledger, hasher } = planning;
  if (ledger.ownersOf(location).length > 0) return;
  const { path } = entry;
  const stats = disk.stat(path);
  const isKept = (): boolean => {
    if (!stats) return false;
    if (stats.isDirectory()) return true;
    // Mounted or immutable configuration is the user's, whatever it holds.
    if (!entry.replace && draft.unmovable.obstacleAt(location, stats)) return true;
    if (discardEdits || FileVersion.onDisk(location, stats, hasher, entry).equals(FileVersion.recorded(entry)))
      return false;
    if (!entry.replace && !isNeeded) return true;
    draft.setAside(pkg, path, stats);
    return false;
  };
  const kept = isKept();
  const layers = ledger.displaced.get(location)?.filter(({ copy }) => disk.stat(copy)) ?? [];
  const isBlocked = kept || isNeeded || disk.parentOf(path).obstacle !== undefined;
  const returning = isBlocked ? undefined : layers.pop();

  if (kept) draft.keep(pkg, path, "keep");
  else if (returning) restore(planning, pkg, location, returning, stats);
  else if (stats) draft.remove(pkg, path, stats);

  if (returning && ledger.ownersOf(location).length > 0) ledger.displaced.set(location, layers);
  else if (ledger.displaced.delete(location)) {
    for (const { copy } of layers)
      draft.warnings.push(`what was once at ${disk.show(path)} cannot go back; it stays at ${disk.show(copy)}`);
  }
}

/** Whether this is one of the outgoing packages' directories, with nothing in it that outlasts the plan. */
export function emptiesOut(
  planning: Planning,
  location: string,
  needed: Set<string> = planning.ledger.neededDirectories(),
): boolean {
  if (!planning.outgoingDirectories.has(location) || needed.has(location)) return false;
  const children = tolerating(["EACCES"], () => readdirSync(location, { withFileTypes: true }));
  return (
    children?.every((child) => {
      const path = childOf(location, child.name);
      return child.isDirectory() ? emptiesOut(planning, path, needed) : planning.draft.removed.has(path);
    }) ?? false
  );
}

/** A file of an outgoing package that lay under another package's. */
export interface GivenUp {
  package: string;
  layer: Displaced;
  depth: number;
}

/**
 * An outgoing package's file that another package displaced must never come back, unless it `stays` the package's.
 * An edited one stays set aside.
 */
export function forgetDisplacedFiles(
  { packages, disk, draft, ledger, hasher }: Planning,
  stays: (pkg: string, layer: Displaced) => boolean = () => false,
): GivenUp[] {
  const givenUp: GivenUp[] = [];
  for (const [location, layers] of ledger.displaced) {
    const remaining = layers.flatMap((layer, depth) => {
      const leaving = layer.owners.filter((owner) => packages.includes(owner) && !stays(owner, layer));
      if (leaving.length === 0) return [layer];
      ledger.touchOwnersOf(location);
      const stats = disk.stat(layer.copy);
      if (stats) givenUp.push(...leaving.map((pkg) => ({ package: pkg, layer, depth })));
      const owners = layer.owners.filter((owner) => !leaving.includes(owner));
      if (owners.length > 0) return [{ ...layer, owners }];
      if (!stats) return [];
      const local = FileVersion.onDisk(disk.locationOf(layer.copy), stats, hasher);
      if (layer.entry && local.equals(FileVersion.recorded(layer.entry)))
        draft.discardCopy(leaving[0] as string, layer.copy, stats);
      else draft.warnings.push(`your edited ${disk.show(layer.path)} stays at ${disk.show(layer.copy)}`);
      return [];
    });
    ledger.displaced.set(location, remaining);
  }
  return givenUp;
}

function restore(
  { disk, draft, ledger }: Planning,
  pkg: string,
  location: string,
  { path, copy, owners, entry }: Displaced,
  replaced: Stats | undefined,
): void {
  const stats = disk.stat(copy);
  if (!stats) return;
  const content = { type: "original", path: disk.locationOf(copy) } as const;
  draft.write(pkg, path, { action: "restore", source: disk.show(copy), content, mode: stats.mode & 0o7777 }, replaced);
  draft.discardCopy(pkg, copy, stats);
  for (const owner of owners) if (entry && ledger.has(owner)) ledger.own(owner, location, entry);
}

/** Removes a package's folder from one of those in the state directory. */
export function discardFolder({ disk, draft }: Planning, folder: string, pkg: string): void {
  const parent = `${draft.site.state?.path}/${folder}`;
  const stats = disk.stat(childOf(parent, pkg));
  if (!stats) return;
  draft.remove(pkg, childOf(parent, pkg), stats);
  draft.removeDirectoryIfEmpty(pkg, parent);
}
