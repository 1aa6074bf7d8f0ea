// A checksum lets anyone test guesses at a secret. So a private entry has its own in a second record, which is closed.

import { tagOf } from "./checksum.js";
import {
  type FileEntry,
  isLink,
  isUpgradable,
  type PackageDetails,
  type PackageRecord,
  type RecordEntry,
} from "./model.js";

/** The Rust rinstall and earlier releases need a checksum. With a stand-in that starts so, they take the file for edited. */
const WITHHELD = "0".repeat(56);

export function isPrivate(entry: RecordEntry | undefined): entry is FileEntry {
  return entry !== undefined && !isLink(entry) && entry.private === true;
}

/** Whether this user cannot know the entry's checksum. */
export function isWithheld(entry: RecordEntry): boolean {
  return !isLink(entry) && entry.checksum.startsWith(WITHHELD);
}

/** As everyone may see it. Without stamps, which would vouch for the checksum. */
export function redacted<T extends RecordEntry | undefined>(entry: T): T {
  if (!isPrivate(entry)) return entry;
  // Equal stand-ins would make different files look alike.
  const checksum = WITHHELD + tagOf(entry.path).padStart(8, "0");
  return { ...entry, checksum, base: undefined, stamp: undefined, sourceStamp: undefined };
}

/** As everyone may see it, but for its entries. */
export function redactedRecord(record: PackageRecord): PackageRecord {
  const displaced = record.displaced.map((layer) => ({ ...layer, entry: redacted(layer.entry) }));
  return { ...record, details: { ...record.details, values: undefined }, displaced };
}

/** Nothing if the record has nothing private. */
export function privatePartOf({ path, details, entries, displaced }: PackageRecord): PackageRecord | undefined {
  const part = { entries: entries.filter(isPrivate), displaced: displaced.filter(({ entry }) => isPrivate(entry)) };
  const isEmpty = part.entries.length + part.displaced.length === 0 && !hasValues(details);
  return isEmpty ? undefined : { path, details: { values: details.values }, directories: [], ...part };
}

export function fillIn(record: PackageRecord, part: PackageRecord | undefined): void {
  if (hasValues(record.details)) record.details.values = part?.details.values;
  const entries = new Map(part?.entries.map((entry) => [entry.path, entry]));
  record.entries = record.entries.map((entry) => (isWithheld(entry) && entries.get(entry.path)) || entry);
  for (const layer of record.displaced.filter(({ entry }) => entry && isWithheld(entry)))
    layer.entry = part?.displaced.find(({ copy }) => copy === layer.copy)?.entry ?? layer.entry;
}

function hasValues({ choices, set }: PackageDetails): boolean {
  return isUpgradable(choices) && set !== undefined;
}
