// Keeping what an update replaces or removes, for rollback.

import { lstatSync, readlinkSync, realpathSync, type Stats, statSync } from "node:fs";
import { childOf } from "../paths.js";
import type { Holdings } from "../record/ledger.js";
import { formatMode, isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import {
  type FormerFile,
  generationsOf,
  MANIFEST,
  type Manifest,
  OLD_RECORD,
  PREVIOUS_FORMAT,
} from "../record/previous.js";
import { PREVIOUS, RECORD_SUFFIX, recordPathOf } from "../record/state.js";
import { FileVersion } from "./compare.js";
import type { InstallPlanning } from "./moves.js";
import type { Site } from "./site.js";
import { changesFile, isWrite, type Operation, type Write } from "./types.js";

/** Gives a function that plans the keeping for one package, whose new record it is given. */
export function keeperFor(planning: InstallPlanning): (pkg: string, record: PackageRecord) => void {
  const { disk, draft, ledger, hasher } = planning;
  const state = draft.site.state as NonNullable<Site["state"]>;
  const operations = new Map<string, Operation>();
  const edited = new Set<string>();
  const emptied = new Set<string>();
  for (const operation of draft.operations) {
    if (operation.action === "rmdir") emptied.add(operation.location);
    else if (operation.action !== "mkdir") operations.set(operation.location, operation);
    if (isWrite(operation) && operation.action === "set-aside" && operation.content.type === "original")
      edited.add(operation.content.path);
  }
  const retimed = new Set(draft.times.map(({ location }) => location));

  return (pkg, record) => {
    const home = `${state.path}/${PREVIOUS}/${pkg}`;
    const generations = generationsOf(state.location, pkg);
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

    function keep(location: string, name: string, { dev, ino, nlink, mode }: Stats): void {
      const content = { type: "original", path: location } as const;
      const linkGroup = nlink > 1 ? `kept ${pkg} ${dev}:${ino}` : undefined;
      draft.write(pkg, childOf(directory, name), {
        action: "record",
        source: location,
        content,
        mode: mode & 0o7777,
        linkGroup,
      });
    }

    function formerFileAt(location: string, entry: RecordEntry, operation: Operation): FormerFile {
      const { path } = entry;
      const stats = disk.stat(path);
      const written = isWrite(operation) ? writtenInPlaceOf(operation, ledger.entryOf(pkg, location)) : undefined;
      if (stats?.isSymbolicLink()) return { path, target: readlinkSync(location), written };
      if (!stats?.isFile()) return { path };
      const isReplaced = changesFile(operation.action);
      const isAsRecorded = isReplaced && !edited.has(location) && !isLink(entry) && entry.size === stats.size;
      const checksum = isAsRecorded ? entry.checksum : FileVersion.onDisk(location, stats, hasher, entry).identity;
      if (!isReplaced) return { path, checksum };
      const kept = String(manifest.files.length);
      keep(location, kept, stats);
      return { path, checksum, kept, mtime: stats.mtimeMs, written };
    }

    function writtenInPlaceOf({ content }: Write, entry: RecordEntry | undefined): string | undefined {
      if (!entry || isLink(entry) || entry.awaits || (content.type !== "bytes" && content.type !== "file"))
        return undefined;
      const checksum = FileVersion.shipped(content, hasher).identity;
      return checksum === entry.checksum ? undefined : checksum;
    }

    const { entries, directories } = ledger.withdrawn.get(pkg) as Holdings;
    for (const [location, entry] of entries) {
      const operation = operations.get(location);
      if (operation) manifest.files.push(formerFileAt(location, entry, operation));
      else if (retimed.has(location)) manifest.times.push({ path: entry.path, mtime: lstatSync(location).mtimeMs });
    }
    for (const [location, path] of directories) {
      const stats = emptied.has(location) ? lstatSync(location) : undefined;
      if (stats) manifest.directories.push({ path, mode: formatMode(stats.mode), uid: stats.uid, gid: stats.gid });
    }
    const oldRecord = recordPathOf(state.location, pkg);
    keep(realpathSync(oldRecord), OLD_RECORD + RECORD_SUFFIX, statSync(oldRecord));
    const bytes = Buffer.from(`${JSON.stringify(manifest).replaceAll('{"path":', '\n{"path":')}\n`);
    draft.write(pkg, childOf(directory, MANIFEST), {
      action: "record",
      source: "manifest",
      content: { type: "bytes", bytes },
      mode: 0o600,
    });
    for (const path of generations.map((generation) => `${home}/${generation}`))
      draft.remove(pkg, path, disk.stat(path) as Stats);
  };
}
