import { readdirSync } from "node:fs";
import { tolerating } from "../errors.js";
import { childOf, lineageOf, parentOf } from "../paths.js";
import type { Hasher } from "../record/checksum.js";
import { describeUnreadable, Ledger } from "../record/ledger.js";
import type { Displaced, RecordEntry } from "../record/model.js";
import { signatureOf } from "../record/stamp.js";
import { provisionalDirectories, recordPathOf } from "../record/state.js";
import { FileVersion } from "./compare.js";
import { Disk } from "./disk.js";
import { Draft } from "./draft.js";
import { groundOf, type Site } from "./site.js";

export interface Outgoing {
  package: string;
  entry: RecordEntry;
}

/** What update and uninstall share: taking recorded packages off the disk and out of the records. */
export class Handover {
  readonly draft: Draft;
  readonly ledger: Ledger;
  /** The files of the packages' installed versions, by location. */
  readonly outgoing = new Map<string, Outgoing>();
  private lastNeed = { pkg: "", path: "" };
  private readonly outgoingDirectories = new Map<string, { package: string; path: string }>();

  constructor(
    site: Site,
    private readonly packages: readonly string[],
    readonly hasher: Hasher,
  ) {
    const ground = groundOf(site);
    const stateLocation = ground.state?.directory;
    const before = new Disk(site.destdir);
    this.ledger = new Ledger(stateLocation, (path) => before.locationOf(path), packages);
    for (const directory of stateLocation ? provisionalDirectories(stateLocation) : [])
      this.ledger.created.add(directory);
    for (const [pkg, { entries, directories }] of this.ledger.withdrawn) {
      entries.forEach((entry, location) => void this.outgoing.set(location, { package: pkg, entry }));
      for (const [location, path] of directories) this.outgoingDirectories.set(location, { package: pkg, path });
    }
    this.draft = new Draft(new Disk(site.destdir, this.outgoing), site, ground);
    for (const [pkg, error] of this.ledger.unreadable) {
      // The files of an unreadable record count as nobody's, so they are still not overwritten.
      if (packages.includes(pkg)) throw error;
      this.draft.warnings.push(describeUnreadable(pkg, error));
    }
    this.forgetDisplacedFiles();
  }

  /**
   * Gives up a recorded file. `discardEdits` is uninstall's --force. `isNeeded` says that the plan wants a directory
   * at this path, or a file above it, so that nothing may stay or come back.
   */
  release(location: string, { package: pkg, entry }: Outgoing, { discardEdits = false, isNeeded = false } = {}): void {
    const { draft, ledger } = this;
    const { disk } = draft;
    if (ledger.ownersOf(location).length > 0) return;
    const { path } = entry;
    const stats = disk.stat(path);
    const isKept = (): boolean => {
      if (!stats) return false;
      if (stats.isDirectory()) return true;
      if (discardEdits || FileVersion.onDisk(location, stats, this.hasher, entry).equals(FileVersion.recorded(entry)))
        return false;
      if (!entry.replace && !isNeeded) return true;
      draft.setAside(pkg, path, stats);
      return false;
    };
    const kept = isKept();
    const layers = ledger.displaced.get(location)?.filter(({ copy }) => disk.stat(copy)) ?? [];
    const isBlocked = kept || isNeeded || disk.directory(parentOf(path)).obstacle !== undefined;
    const returning = isBlocked ? undefined : layers.pop();

    if (kept) draft.keep(pkg, path, "keep");
    else if (returning) this.restore(pkg, location, returning, stats && signatureOf(stats));
    else if (stats) draft.remove(pkg, path, stats);

    if (returning && ledger.ownersOf(location).length > 0) ledger.displaced.set(location, layers);
    else if (ledger.displaced.delete(location)) {
      for (const { copy } of layers)
        draft.warnings.push(`what was once at ${disk.show(path)} cannot go back; it stays at ${disk.show(copy)}`);
    }
  }

  /** Whether this is one of the outgoing packages' directories, with nothing in it that outlasts the plan. */
  emptiesOut(location: string, needed: Set<string> = this.ledger.neededDirectories()): boolean {
    if (!this.outgoingDirectories.has(location) || needed.has(location)) return false;
    const children = tolerating(["EACCES"], () => readdirSync(location, { withFileTypes: true }));
    return (children ?? [undefined]).every((child) => {
      const path = childOf(location, child?.name ?? "");
      return child && (child.isDirectory() ? this.emptiesOut(path, needed) : this.draft.removed.has(path));
    });
  }

  /** Notes that the package needs `path` and its parents. Those that an install made go with the last package. */
  needDirectory(pkg: string, path: string): void {
    if (this.lastNeed.pkg === pkg && this.lastNeed.path === path) return;
    this.lastNeed = { pkg, path };
    const { directories } = this.ledger.open(pkg);
    for (const directory of lineageOf(path)) {
      const { exists, location } = this.draft.disk.directory(directory);
      if (directories.has(location)) return;
      if (!exists || this.ledger.created.has(location)) directories.set(location, directory);
    }
  }

  /** Plans the records' changes, and the removal of directories that no package needs any more. */
  finish(): void {
    const { draft, ledger } = this;
    const { stateDirectory, disk } = draft;
    if (stateDirectory === undefined) return;
    for (const [pkg, record] of ledger.changes((name) => recordPathOf(stateDirectory, name))) {
      const path = recordPathOf(stateDirectory, pkg);
      const stats = disk.stat(path);
      const action = this.packages.includes(pkg) ? "record" : "update-record";
      if (record)
        draft.write(pkg, path, {
          action,
          source: "pkginfo",
          content: { type: "record", record },
          mode: 0o644,
          replaces: stats && signatureOf(stats),
        });
      else if (stats) draft.remove(pkg, path, stats);
    }
    const needed = ledger.neededDirectories();
    for (const [location, { package: pkg, path }] of [...this.outgoingDirectories].reverse()) {
      if (!needed.has(location)) draft.removeDirectoryIfEmpty(pkg, path);
    }
  }

  private restore(
    pkg: string,
    location: string,
    { path, copy, owners, entry }: Displaced,
    replaces: string | undefined,
  ): void {
    const { draft, ledger } = this;
    const stats = draft.disk.stat(copy);
    if (!stats) return;
    const content = { type: "original", path: draft.disk.locationOf(copy) } as const;
    draft.write(pkg, path, {
      action: "restore",
      source: draft.disk.show(copy),
      content,
      mode: stats.mode & 0o7777,
      replaces,
    });
    draft.discardCopy(pkg, copy, stats);
    for (const owner of owners) if (entry && ledger.has(owner)) ledger.own(owner, location, entry);
  }

  /** An outgoing package's file that another package displaced must never come back. An edited one stays set aside. */
  private forgetDisplacedFiles(): void {
    const { draft, ledger } = this;
    for (const [location, layers] of ledger.displaced) {
      const remaining = layers.flatMap((layer) => {
        const pkg = layer.owners.find((owner) => this.packages.includes(owner));
        if (pkg === undefined) return [layer];
        ledger.touchOwnersOf(location);
        const owners = layer.owners.filter((owner) => !this.packages.includes(owner));
        if (owners.length > 0) return [{ ...layer, owners }];
        const stats = draft.disk.stat(layer.copy);
        if (!stats) return [];
        const isUnedited =
          layer.entry &&
          FileVersion.onDisk(draft.disk.locationOf(layer.copy), stats, this.hasher).equals(
            FileVersion.recorded(layer.entry),
          );
        if (isUnedited) draft.discardCopy(pkg, layer.copy, stats);
        else draft.warnings.push(`your edited ${draft.disk.show(layer.path)} stays at ${draft.disk.show(layer.copy)}`);
        return [];
      });
      ledger.displaced.set(location, remaining);
    }
  }
}
