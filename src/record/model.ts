/** What one package installed. All paths are final ones, without a destdir. */
export interface PackageRecord {
  path: string;
  /** Absent in a record of the Rust rinstall. */
  format?: number;
  details: PackageDetails;
  entries: RecordEntry[];
  /** The directories it needs that an install, its own or another's, created. */
  directories: string[];
  displaced: Displaced[];
}

/** What a record says of the package as a whole. */
export interface PackageDetails {
  version?: string;
}

interface EntryBase {
  path: string;
  /** False for configuration. */
  replace: boolean;
  /** A NAME.new beside edited configuration, which the user may delete. */
  offered?: boolean;
}

export interface FileEntry extends EntryBase {
  checksum: string;
  mode?: string;
  /** `USER:GROUP` as the package asked for them; either may be empty. */
  owner?: string;
  size?: number;
  stamp?: string;
  sourceStamp?: string;
  /** The source's time, which the file must not get because other content at this path once had it. */
  avoidedTime?: number;
  /** Only in a plan: the location of the write whose checksum the executor fills in. */
  awaits?: string;
}

export interface LinkEntry extends EntryBase {
  target: string;
}

export type RecordEntry = FileEntry | LinkEntry;

/** A file that --force pushed out of the way. */
export interface Displaced {
  path: string;
  copy: string;
  /** The packages it belonged to, and how they had it recorded. */
  owners: string[];
  entry?: RecordEntry;
}

export function isLink(entry: RecordEntry): entry is LinkEntry {
  return "target" in entry;
}

export function formatMode(mode: number): string {
  return (mode & 0o7777).toString(8).padStart(4, "0");
}
