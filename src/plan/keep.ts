import { lstatSync, readlinkSync, realpathSync, type Stats, statSync } from "node:fs";
import { collect } from "../errors.js";
import { childOf, nameOf } from "../paths.js";
import type { Holdings } from "../record/ledger.js";
import { formatMode, isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import type { Manifest } from "../record/previous.js";
import {
  type FormerFile,
  generationsOf,
  MANIFEST,
  OLD_RECORD,
  PREVIOUS_FORMAT,
  readPrevious,
} from "../record/previous.js";
import { PREVIOUS, recordPathOf } from "../record/state.js";
import { FileVersion } from "./compare.js";
import type { Planning } from "./planning.js";
import type { Site } from "./site.js";
import { changesFile, isWrite, type Operation, type Write } from "./types.js";
/** Plans the keeping of what an update replaces or removes, for rollback. */
export class Keeper {
  /** What the plan does at each location, directories aside. */
  private readonly operations = new Map<string, Operation>();
  private readonly edited = new Set<string>();
  private readonly emptied = new Set<string>();
  private readonly state: NonNullable<Site["state"]>;

  constructor(private readonly planning: Planning) {
    this.state = planning.draft.site.state as NonNullable<Site["state"]>;
    for (const operation of planning.draft.operations) {
      if (operation.action === "rmdir") this.emptied.add(operation.location);
      else if (operation.action !== "mkdir") this.operations.set(operation.location, operation);
      if (operation.action === "set-aside" && operation.content.type === "original")
        this.edited.add(operation.content.path);
    }
  }

  /** `record` is the package's new one. */
  keepVersion(pkg: string, record: PackageRecord): void {
    const { disk, draft, ledger } = this.planning;
    const home = `${this.state.path}/${PREVIOUS}/${pkg}`;
    const generations = generationsOf(this.state.location, pkg);
    const directory = `${home}/${(generations.at(-1) ?? 0) + 1}`;
    // Old programs may be set-id, or have holes; and a file may have relied on its directory to keep others out.
    for (const path of [home, directory]) draft.directoryAccess.set(path, { mode: 0o700 });
    const manifest: Manifest = {
      format: PREVIOUS_FORMAT,
      replacedAt: record.details.installed as string,
      files: [],
      times: [],
      directories: [],
    };

    const retimed = new Set(draft.times.map(({ location }) => location));
    const { entries, directories } = ledger.withdrawn.get(pkg) as Holdings;
    for (const [location, entry] of entries) {
      if (this.operations.has(location))
        manifest.files.push(this.keepFile(pkg, location, entry, childOf(directory, String(manifest.files.length))));
      else if (retimed.has(location)) manifest.times.push({ path: entry.path, mtime: lstatSync(location).mtimeMs });
    }
    for (const [location, path] of directories) {
      const stats = this.emptied.has(location) ? lstatSync(location) : undefined;
      if (stats) manifest.directories.push({ path, mode: formatMode(stats.mode), uid: stats.uid, gid: stats.gid });
    }
    const oldRecord = recordPathOf(this.state.location, pkg);
    this.link(pkg, realpathSync(oldRecord), recordPathOf(directory, OLD_RECORD), statSync(oldRecord));
    this.writeManifest(pkg, directory, manifest);
    for (const path of generations.map((generation) => `${home}/${generation}`))
      draft.remove(pkg, path, disk.stat(path) as Stats);
  }

  /** A second run of an update may merge or replace configuration that the first left. A rollback undoes both runs. */
  amend(pkg: string): void {
    const { disk, ledger, outgoing } = this.planning;
    const previous = collect([], () => readPrevious(this.state.location, pkg));
    if (!previous || previous.manifest.replacedAt !== ledger.records.get(pkg)?.details.installed) return;
    const directory = `${this.state.path}/${PREVIOUS}/${pkg}/${nameOf(previous.location)}`;
    let isAmended = false;
    const files = previous.manifest.files.map((former, index) => {
      const location = disk.locationOf(former.path);
      const entry = outgoing.get(location)?.entry;
      const isLeftByFirst = former.checksum !== undefined && former.kept === undefined;
      if (!entry || !isLeftByFirst || !this.edited.has(location)) return former;
      isAmended = true;
      return this.keepFile(pkg, location, entry, childOf(directory, String(index)));
    });
    if (isAmended) this.writeManifest(pkg, directory, { ...previous.manifest, files });
  }

  /** Says what is at a location now and, if the plan replaces or removes a file there, keeps that as `copy`. */
  private keepFile(pkg: string, location: string, entry: RecordEntry, copy: string): FormerFile {
    const { disk, hasher } = this.planning;
    const operation = this.operations.get(location) as Operation;
    const { path } = entry;
    const stats = disk.stat(path);
    const written = isWrite(operation) ? this.writtenInPlaceOfShipped(pkg, operation) : undefined;
    if (stats?.isSymbolicLink()) return { path, target: readlinkSync(location), written };
    if (!stats?.isFile()) return { path };
    const isReplaced = changesFile(operation.action);
    const isAsRecorded = isReplaced && !this.edited.has(location) && !isLink(entry) && entry.size === stats.size;
    const checksum = isAsRecorded ? entry.checksum : FileVersion.onDisk(location, stats, hasher, entry).identity;
    if (!isReplaced) return { path, checksum };
    this.link(pkg, location, copy, stats);
    return { path, checksum, kept: nameOf(copy), mtime: stats.mtimeMs, written };
  }

  private writtenInPlaceOfShipped(pkg: string, { content, location }: Write): string | undefined {
    const entry = this.planning.ledger.entryOf(pkg, location);
    if (!entry || isLink(entry) || entry.awaits || (content.type !== "bytes" && content.type !== "file"))
      return undefined;
    const checksum = FileVersion.shipped(content, this.planning.hasher).identity;
    return checksum === entry.checksum ? undefined : checksum;
  }

  private link(pkg: string, location: string, copy: string, { dev, ino, nlink, mode }: Stats): void {
    // A write through another name, be it only that of the set-aside copy, would spoil a kept link.
    const content = { type: "original", path: location, prefersCopy: nlink > 1 || this.edited.has(location) } as const;
    const linkGroup = nlink > 1 ? `kept ${pkg} ${dev}:${ino}` : undefined;
    this.planning.draft.write(pkg, copy, {
      action: "record",
      source: location,
      content,
      mode: mode & 0o7777,
      linkGroup,
    });
  }

  private writeManifest(pkg: string, directory: string, manifest: Manifest): void {
    const { disk, draft } = this.planning;
    const path = childOf(directory, MANIFEST);
    const bytes = Buffer.from(`${JSON.stringify(manifest).replaceAll('{"path":', '\n{"path":')}\n`);
    draft.write(
      pkg,
      path,
      { action: "record", source: "manifest", content: { type: "bytes", bytes }, mode: 0o600 },
      disk.stat(path),
    );
  }
}
