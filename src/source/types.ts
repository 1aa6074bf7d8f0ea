import type { Environment } from "../dirs/variables.js";
import type { TextFile } from "../input/text.js";
import type { Choices, Origin } from "../record/model.js";
import type { Spec } from "../spec/model.js";
import type { DownloadOptions } from "./download/download.js";

export interface Project {
  /** How messages name it. */
  name: string;
  spec: Spec;
  /** The install.yml that it was read from, its own or a guess. A staged tree has none. */
  specFile?: TextFile;
  sources: SourceTree;
  origin?: Origin;
  notes?: string[];
  /** Why sources may be looked for in the wrong place. */
  doubts?: string[];
  /** If it was downloaded: how the user asked for it. */
  request?: Pick<Choices, "pin" | "lacksAddress" | "asset">;
  /** If it has no install.yml of its own. */
  guess?: Guess;
}

export interface Guess {
  name: string;
  commands: string[];
  /** What the user chose. */
  isNamed: boolean;
  bin?: readonly string[];
  again(choices: { name: string; bin?: readonly string[] }): Promise<Project>;
}

/** A project with an install.yml of its own. */
export interface ListedProject extends Project {
  specFile: TextFile;
  /** Its path among the sources. */
  specPath: string;
}

export interface FetchOptions {
  cwd: string;
  env: Environment;
  sha256?: string;
  /** A glob for the asset of a release on GitHub. */
  asset?: string;
  /** The files will be installed, so an archive may be unpacked into a temporary file as it is checked. */
  willApply?: boolean;
  /** Runs a download, and gives it a way to be stopped and watched. */
  whileDownloading?<T>(work: (control: Omit<DownloadOptions, "env">) => Promise<T>): Promise<T>;
}

/** What the user named, ready to be read. A sum that is only for the record may still be in the making. */
export type Fetched = {
  fileName: string;
  origin: Origin | Promise<Origin>;
  notes: string[];
  /** A name for where the file's says none, and a version for where no install.yml gives one. */
  defaults?: { name: string; version?: string };
} & (
  | { archive: ArchiveFile; directory?: undefined; typedPath?: undefined }
  | { archive?: undefined; directory: string; typedPath: string }
);

/** Where a tree's entries are looked for. */
export interface Roots {
  project: string;
  cargoOutput?: string;
  /** The project was packed by `rinstall tarball`. */
  isRelease: boolean;
}

/** Something found among a project's sources. */
export type Source = { path: string; mode: number } & (
  | {
      type: "file";
      size: number;
      stamp?: string;
      /** In milliseconds. Absent if the source has no time. */
      mtime?: number;
      /** Equal for the files of one tree that are hard links of each other; absent for a file with one name. */
      inode?: string;
    }
  | { type: "link"; target: string }
  | { type: "directory" }
  /** Cannot be installed, for the reason given. */
  | { type: "unusable"; reason: string }
);

export const HEAD_BYTES = 256;

/** How much of a file that starts so is worth a look: a launcher's text, or a program's header and its loader's name. */
export function headLengthFor(start: string): number {
  return start.startsWith("#!") ? 32_768 : start.startsWith("\x7fELF") ? 8192 : HEAD_BYTES;
}

export type FileSource = Extract<Source, { type: "file" }>;

export interface ArchiveFile {
  /** For messages. */
  name: string;
  /** A path, or the descriptor of a download that has no name on disk. Whoever opened that closes it. */
  file: string | number;
  /** It is to be taken as one file, whatever it holds. */
  isOpaque?: boolean;
  /** The descriptor of a file with the members' bytes, while there is one. */
  spool?: number;
}

/** Where to get what a package ships at one path. */
export type Content =
  | { type: "file"; path: string; size: number; stamp?: string; checksum?: string }
  | { type: "bytes"; bytes: Uint8Array }
  /** The member of an archive at this position, counted from 0. */
  | {
      type: "member";
      archive: ArchiveFile;
      index: number;
      size: number;
      checksum: string;
      isSparse?: boolean;
      spooledAt?: number;
    }
  | { type: "link"; target: string };

/** Where a project's files come from. Paths are the tree's own. */
export interface SourceTree {
  /** Whether its paths are this machine's. */
  readonly isOnDisk: boolean;
  roots: Roots;
  /** Follows a symlink at `path`. */
  find(path: string): Source | undefined;
  /** A directory's children, sorted, with symlinks as they are. */
  list(path: string): Source[];
  /** The path as messages give it: relative to the project. */
  describe(path: string): string;
  read(paths: string[]): Promise<Buffer[]>;
  /** A file's first bytes, as `headLengthFor` says. Unlike `read`, it costs no pass through an archive. */
  headOf(path: string): Buffer;
  contentOf(source: FileSource): Content;
}
