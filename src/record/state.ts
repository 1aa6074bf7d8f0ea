// The layout of a state directory: records, copies of files and, while a command runs, its lock and journal.
import { accessSync, constants, existsSync, lstatSync, readdirSync } from "node:fs";
import { ABSENT, systemError, tolerating } from "../errors.js";
import { MIB, readTextFile } from "../input/text.js";
import { childOf, lineageOf, parentOf } from "../os/paths.js";
import { tagOf } from "./checksum.js";
import { parseRecord } from "./format.js";
import type { PackageRecord } from "./model.js";
import { fillIn, privatePartOf } from "./private.js";

export const RECORD_SUFFIX = ".pkg";
export const SAVED = "saved";
/** For each package: its configuration as shipped, by checksum. */
export const SHIPPED = "shipped";
/** For each package: what its last update replaced. */
export const PREVIOUS = "previous";
export const JOURNAL = "journal";
export const COMMITTED_JOURNAL = "journal.committed";
export const LOCK_PREFIX = "lock.";
const MAX_RECORD_BYTES = 256 * MIB;

export function isReservedName(name: string): boolean {
  return (
    name.endsWith(RECORD_SUFFIX) ||
    name.startsWith(LOCK_PREFIX) ||
    [SAVED, SHIPPED, PREVIOUS, JOURNAL, COMMITTED_JOURNAL].includes(name)
  );
}

export function recordPathOf(stateDirectory: string, pkg: string): string {
  return childOf(stateDirectory, pkg + RECORD_SUFFIX);
}

export function shippedDirectoryOf(stateDirectory: string, pkg: string): string {
  return `${stateDirectory}/${SHIPPED}/${pkg}`;
}

/** For all that is derived from the package's files which not everyone may read. Only the installer can enter it. */
export function privateDirectoryOf(stateDirectory: string, pkg: string): string {
  return `${shippedDirectoryOf(stateDirectory, pkg)}/private`;
}

export function privateRecordPathOf(stateDirectory: string, pkg: string): string {
  return recordPathOf(privateDirectoryOf(stateDirectory, pkg), "record");
}

export function recordedPackages(stateDirectory: string): string[] {
  try {
    return (tolerating(["ENOENT", "ENOTDIR"], () => readdirSync(stateDirectory)) ?? [])
      .filter((name) => name.endsWith(RECORD_SUFFIX))
      .map((name) => name.slice(0, -RECORD_SUFFIX.length))
      .sort();
  } catch (error) {
    throw systemError(`read ${stateDirectory}`, error);
  }
}

/** With its private checksums, if this user may read them. */
export function readRecord(stateDirectory: string, pkg: string): PackageRecord | undefined {
  const record = readRecordFile(recordPathOf(stateDirectory, pkg));
  const path = privateRecordPathOf(stateDirectory, pkg);
  if (record && privatePartOf(record) && tolerating([...ABSENT, "EACCES"], () => [accessSync(path, constants.R_OK)]))
    fillIn(record, readRecordFile(path));
  return record;
}

export function readRecordFile(path: string): PackageRecord | undefined {
  const file = readTextFile(path, path, MAX_RECORD_BYTES);
  return file && parseRecord(file);
}

export function hasJournal(stateDirectory: string): boolean {
  return [JOURNAL, COMMITTED_JOURNAL].some((name) => existsSync(childOf(stateDirectory, name)));
}

/**
 * The lock and the journal need the state directory, so no journal can cover its creation. Instead an empty marker
 * file stands beside `top`, the first directory created on the way to it, until the command ends.
 */
export function markerBeside(top: string, stateDirectory: string): string {
  return childOf(parentOf(top), `.rinstall-made-${tagOf(stateDirectory)}`);
}

/** The state directory and those above it that an unfinished command created, nearest first. */
export function provisionalDirectories(stateDirectory: string): string[] {
  const lineage = lineageOf(stateDirectory);
  const top = lineage.findLastIndex((directory) => {
    const marker = markerBeside(directory, stateDirectory);
    // Anyone could plant a marker in a shared directory such as /tmp.
    return existsSync(marker) && lstatSync(marker, { throwIfNoEntry: false })?.uid === process.geteuid?.();
  });
  return lineage.slice(0, top + 1);
}
