import { lstatSync, readdirSync, readlinkSync, realpathSync, type Stats, statSync } from "node:fs";
import { collect } from "../../errors.js";
import { childOf, nameOf } from "../../os/paths.js";
import type { Holdings } from "../../record/ledger.js";
import {
  type Displaced,
  type FileEntry,
  formatMode,
  isLink,
  type PackageRecord,
  type RecordEntry,
} from "../../record/model.js";
import type { Manifest } from "../../record/previous.js";
import {
  type FormerFile,
  generationsOf,
  MANIFEST,
  OLD_RECORD,
  PREVIOUS_FORMAT,
  readPrevious,
} from "../../record/previous.js";
import { privatePartOf } from "../../record/private.js";
import { PREVIOUS, recordPathOf } from "../../record/state.js";
import { Exposure } from "../access/exposure.js";
import { asWritten } from "../access/on-disk.js";
import { isOpenToAll, markOf } from "../access/rule.js";
import { FileVersion } from "../disk/file-version.js";
import type { InstallPlanning } from "../rules/actions.js";
import type { Site } from "../site.js";
import { changesFile, isWrite, type Operation, type Write } from "../types.js";
/** Plans the keeping of what an update replaces or removes, for rollback. */
export class Keeper {
  /** What the plan does at each location, directories aside. */
  private readonly operations = new Map<string, Operation>();
  private readonly edited = new Set<string>();
  private readonly emptied = new Set<string>();
  private readonly state: NonNullable<Site["state"]>;

  private readonly before: Exposure;

  constructor(private readonly planning: InstallPlanning) {
    this.before = new Exposure(planning, []);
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
    const { access, disk, draft, ledger, givenUp } = this.planning;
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
    let count = 0;
    const nextCopy = (): string => childOf(directory, String(count++));

    const retimed = new Set(draft.times.map(({ location }) => location));
    const { entries, directories } = ledger.withdrawn.get(pkg) as Holdings;
    for (const [location, entry] of entries) {
      if (this.operations.has(location)) manifest.files.push(this.keepFile(pkg, location, entry, nextCopy()));
      else if (retimed.has(location)) manifest.times.push({ path: entry.path, mtime: lstatSync(location).mtimeMs });
    }
    for (const [location, path] of directories) {
      const stats = this.emptied.has(location) ? lstatSync(location) : undefined;
      if (!stats) continue;
      const { mode, owner, attributes } = access.accessOf(location, stats);
      const encoded = Object.entries(attributes).map(([name, value]) => [name, Buffer.from(value).toString("base64")]);
      const former = { path, mode: formatMode(mode), ...owner };
      manifest.directories.push(encoded.length > 0 ? { ...former, attributes: Object.fromEntries(encoded) } : former);
    }
    for (const { layer, depth } of givenUp.filter((each) => each.package === pkg)) {
      const file = this.keepDisplaced(pkg, layer, nextCopy());
      if (file) manifest.displaced = [...(manifest.displaced ?? []), { layer, depth, file }];
    }
    this.keepRecord(pkg, childOf(directory, OLD_RECORD));
    this.writeManifest(pkg, directory, manifest);
    for (const path of generations.map((generation) => `${home}/${generation}`))
      draft.remove(pkg, path, disk.stat(path) as Stats);
  }

  /**
   * A second run of an update may merge or replace configuration that the first left, or fill in a forgotten value.
   * A rollback undoes both runs.
   */
  amend(pkg: string): void {
    const { disk, ledger, outgoing } = this.planning;
    const previous = collect([], () => readPrevious(this.state.location, pkg));
    if (!previous || previous.manifest.replacedAt !== ledger.records.get(pkg)?.details.installed) return;
    const directory = `${this.state.path}/${PREVIOUS}/${pkg}/${nameOf(previous.location)}`;
    const { manifest, record } = previous;
    const files = new Map(manifest.files.map((former) => [former.path, former]));
    let count = readdirSync(previous.location).reduce((most, name) => Math.max(most, Number(name) + 1 || 0), 0);
    let isAmended = false;
    for (const { path } of record.entries) {
      const location = disk.locationOf(path);
      const [former, entry] = [files.get(path), outgoing.get(location)?.entry];
      if (!entry || !this.operations.has(location)) continue;
      const isLeftByFirst = former?.checksum !== undefined && former.kept === undefined;
      if (former ? !isLeftByFirst || !this.edited.has(location) : !this.getsOtherContent(location, entry)) continue;
      files.set(path, this.keepFile(pkg, location, entry, childOf(directory, String(count++))));
      isAmended = true;
    }
    if (isAmended) this.writeManifest(pkg, directory, { ...manifest, files: [...files.values()] });
  }

  private getsOtherContent(location: string, entry: RecordEntry): boolean {
    const { claimed, hasher } = this.planning;
    const content = claimed.files.get(location)?.content;
    return content !== undefined && !FileVersion.shipped(content, hasher, entry).equals(FileVersion.recorded(entry));
  }

  private keepRecord(pkg: string, copy: string): void {
    const { draft, ledger } = this.planning;
    const record = ledger.records.get(pkg) as PackageRecord;
    const file = recordPathOf(this.state.location, pkg);
    const content = { type: "record", record, isPublic: false } as const;
    // The file itself lacks the private checksums.
    if (privatePartOf(record)) draft.write(pkg, copy, { action: "record", source: file, content, mode: 0o600 });
    else this.link(pkg, realpathSync(file), copy, statSync(file));
  }

  private keepDisplaced(pkg: string, { path, copy: saved, entry }: Displaced, copy: string): FormerFile | undefined {
    const { disk, draft, hasher } = this.planning;
    const [location, stats] = [disk.locationOf(saved), disk.stat(saved) as Stats];
    if (entry && stats.isSymbolicLink()) return { path, target: readlinkSync(location) };
    const checksum = entry && FileVersion.onDisk(location, stats, hasher).identity;
    if (checksum === undefined) return undefined;
    if (!draft.removed.has(location)) this.edited.add(location);
    this.link(pkg, location, copy, stats);
    return { path, checksum, kept: nameOf(copy), mtime: stats.mtimeMs };
  }

  /** Says what is at a location now and, if the plan replaces or removes a file there, keeps that as `copy`. */
  private keepFile(pkg: string, location: string, entry: RecordEntry, copy: string): FormerFile {
    const { disk, hasher } = this.planning;
    const operation = this.operations.get(location) as Operation;
    const { path } = entry;
    const stats = disk.stat(path);
    const written = isWrite(operation) ? this.writtenInPlaceOfShipped(pkg, operation) : undefined;
    const before = entry.replace ? undefined : this.before.accessAt(location);
    const closed = before && !isOpenToAll(before) ? markOf(before) : undefined;
    if (stats?.isSymbolicLink()) return { path, target: readlinkSync(location), written, closed };
    if (!stats?.isFile()) return { path };
    const isReplaced = changesFile(operation.action);
    const isEdited = this.edited.has(location) || this.planning.unrecorded.has(location);
    const isAsRecorded = isReplaced && entry.replace && !isEdited && !isLink(entry) && entry.size === stats.size;
    const checksum = isAsRecorded ? entry.checksum : FileVersion.onDisk(location, stats, hasher, entry).identity;
    if (!isReplaced) return { path, checksum, closed };
    this.link(pkg, location, copy, stats);
    return { path, checksum, kept: nameOf(copy), mtime: stats.mtimeMs, written, given: givenBy(operation), closed };
  }

  private writtenInPlaceOfShipped(pkg: string, { content, location }: Write): string | undefined {
    const entry = this.planning.ledger.entryOf(pkg, location);
    if (!entry || (entry as FileEntry).awaits || content.type === "original" || content.type === "record")
      return undefined;
    const written = FileVersion.shipped(content, this.planning.hasher);
    return written.equals(FileVersion.recorded(entry)) ? undefined : written.identity;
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

function givenBy(operation: Operation): FormerFile["given"] {
  if (!isWrite(operation) || operation.content.type === "link" || operation.content.type === "original")
    return undefined;
  return markOf(asWritten(operation));
}
