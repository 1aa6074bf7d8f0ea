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
  /** When and from where. Both are absent under a destdir, and in older records. */
  installed?: string;
  source?: Origin;
  /** The vars that the command line set. Not their values: those may be secret, and anyone can read a record. */
  set?: string[];
  /** For what was downloaded: how to install its next version. The values of `set` are only in the private record. */
  choices?: Choices;
  values?: Record<string, string>;
}

/** What the command line said, beside the name and the commands, which the record has anyway. */
export interface Choices {
  /** The user asked for this very version. */
  pin?: "tag" | "sha256";
  /** The URL had parts that are never stored. */
  lacksAddress?: true;
  asset?: string;
  scope: "system" | "user";
  /** By variable. */
  directories: Record<string, string | undefined>;
  completions?: string[];
  exclude?: string[];
  userExtras?: boolean;
  keep?: boolean;
}

export interface Origin {
  type: "directory" | "archive" | "url" | "github";
  /** An absolute path, a URL without credentials, or github:OWNER/REPO with any @TAG that the user gave. */
  location: string;
  sha256?: string;
  /** How the files found their places, if not by an install.yml. */
  layout?: "guessed" | "staged";
  /** The words of --bin, which an update repeats. */
  bin?: string[];
  github?: GithubOrigin;
}

/** The very release and asset that a package came from. */
export interface GithubOrigin {
  /** The API's address, without a trailing slash. */
  api: string;
  /** OWNER/REPO. */
  repository: string;
  tag: string;
  /** In ISO 8601. */
  published?: string;
  asset: string;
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
  /** The mode that the file had when this was written, if not `mode`; and the bits of it that an administrator chose. */
  leftMode?: string;
  chosenBits?: string;
  /** Not everyone may read the file, so its checksums are not in the record that everyone can read. */
  private?: true;
  size?: number;
  stamp?: string;
  sourceStamp?: string;
  /** While a NAME.new waits: the checksum of the version that the user's edits started from. */
  base?: string;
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

export function describeVersion({ version, installed }: PackageDetails = {}): string {
  return version ?? (installed ? `the version installed at ${installed}` : "an undated version");
}

export function isLink(entry: RecordEntry): entry is LinkEntry {
  return "target" in entry;
}

export function formatMode(mode: number): string {
  return (mode & 0o7777).toString(8).padStart(4, "0");
}

export function parseMode(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number.parseInt(text, 8);
}

export function isUpgradable(choices: Choices | undefined): boolean {
  return choices !== undefined && !choices.pin && !choices.lacksAddress;
}
