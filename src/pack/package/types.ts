import type { Scratch } from "../../apply/scratch.js";
import type { Environment, VariableValues } from "../../dirs/variables.js";
import type { Claim } from "../../layout/types.js";
import type { ElfLinks } from "../../os/elf.js";
import type { PackageFormat, RelationKey } from "../../spec/facts.js";
import type { Location } from "../../spec/kinds.js";

/** All that one package manager needs of us. */
export interface Format {
  name: PackageFormat;
  habits: Habits;
  fileNameOf(about: About, architecture: string): string;
  /** The files that this format wants in every package. It may take some of the package's own in. */
  complete?(about: About, claims: Claim[], helpers: ClaimHelpers): Promise<Claim[]>;
  /** Gives the location of the package. `siblings` are the project's others in this format. */
  write(parcel: Parcel, siblings: readonly Parcel[], workshop: Workshop): Promise<string>;
}

/** How a distribution does things. */
export interface Habits {
  /** The program that builds the package, and the package to install for it. */
  tool: { program: string; from: string };
  /** The facts that it cannot do without, beside the version and the description. */
  needs: ("license" | "maintainer")[];
  /** `<triplet>` and `<lib>` stand for the architecture's directory, as in x86_64-linux-gnu and lib64. */
  directories: VariableValues;
  /** The usual directories that it does without, which a program may yet have built in. */
  abandons?: VariableValues;
  /** The kinds that go elsewhere than usual, by key. */
  locations: Record<string, Location>;
  /** Beside man pages and Info manuals. */
  compresses?: RegExp;
  libraryMode: number;
  /** The paths that would be taken for the package's own control files. */
  reserved?: RegExp;
  /** Paths that the package manager will not install to, with what to say of them. */
  unwelcome: [RegExp, string][];
  /** A name as it spells it, and what it accepts then. */
  spell(name: string): string;
  names: RegExp;
  /** What may stand as a name in `depends` and its kin. */
  relationNames: RegExp;
  /** What starts the part of a version that makes it a prerelease. */
  prerelease: string;
  /** What gives a package `useradd`, if not every machine has it. */
  accountTools?: string;
}

export interface Requirement {
  name: string;
  operator?: "<" | "<=" | "=" | ">=" | ">";
  version?: string;
}

/** Any one of them will do. */
export type Relation = Requirement[];

/** What a package says of itself, in one format's spelling. */
export interface About {
  /** As in install.yml. */
  ownName: string;
  name: string;
  epoch?: string;
  version: string;
  release: string;
  summary: string;
  /** The lines after the summary. */
  details: string[];
  license?: string;
  homepage?: string;
  maintainer?: string;
  relations: Record<RelationKey, Relation[]>;
  time: Date;
}

export interface PackedFile {
  path: string;
  type: "file" | "link" | "directory";
  /** As it should be in the end. On disk, a set-id bit that is meant for `user` or `group` is still missing. */
  mode: number;
  size: number;
  mtime: number;
  /** Equal for hard links of each other. */
  inode?: number;
  target?: string;
  /** Absent for root. */
  user?: string;
  group?: string;
  isConfig: boolean;
  isLicence: boolean;
  /** A directory that belongs to the system, and not to this package. */
  isStandard: boolean;
  elf?: ElfLinks;
  /** A library in a directory that the dynamic loader searches. */
  isPublicLibrary: boolean;
}

/** One package, with its files in a directory. */
export interface Parcel {
  about: About;
  /** In the format's spelling. */
  architecture: string;
  root: string;
  /** Sorted, with every directory. */
  files: PackedFile[];
  steps: Steps;
}

/** Lines of shell for the package manager to run. */
export interface Steps {
  accounts: string[];
  owners: string[];
  tmpfiles: string[];
  /** The names of its units, or patterns for their instances. */
  units: string[];
}

export interface ClaimHelpers {
  read(claims: readonly Claim[]): Promise<Buffer[]>;
  generated(path: string, bytes: Buffer): Claim;
}

export interface Workshop {
  scratch: Scratch;
  /** An empty directory for this package alone. */
  directory: string;
  env: Environment;
  signal?: AbortSignal;
  warnings: string[];
  notes: string[];
}
