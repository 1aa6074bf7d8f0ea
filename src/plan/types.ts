import type { PackageRecord } from "../record/model.js";
import type { Content } from "../source/types.js";

/** Everything one command will do, as plain data. A dry run prints it, and the executor applies it. */
export interface Plan extends Ground {
  /** The packages that the command names, in order. */
  packages: string[];
  operations: Operation[];
  warnings: string[];
  notes: string[];
  /** Directories that the plan changes but this user may not. */
  unwritable: string[];
}

/** What the executor must prepare before it can apply any plan. */
export interface Ground {
  /** The real path of the destdir, which may not exist yet. */
  destdir?: string;
  /** Absent when files are only staged for a package manager: then there is no lock and no journal. */
  state?: State;
}

export interface State {
  /** The real path of the directory for the lock and the journal, which may not exist yet. */
  directory: string;
  /** The mode of the directories on the way to it, and those that must be 0700 instead. */
  directoryMode: number;
  privateDirectories: string[];
}

interface Step {
  package: string;
  /** For people: with the destdir as typed, and symlinks unresolved. */
  path: string;
  /** For the executor: absolute, and with no symlink among its parents. */
  location: string;
}

export type WriteContent =
  | Content
  /** An existing file of any type, with its owner, mode and times. */
  | { type: "original"; path: string }
  | { type: "record"; record: PackageRecord };

export const EMPTIED_DIRECTORY = "emptied directory";

export interface Write extends Step {
  action: "install" | "set-aside" | "restore" | "record" | "update-record";
  source: string;
  content: WriteContent;
  mode: number;
  owner?: { uid: number; gid: number };
  /** The signature of the file to replace, or EMPTIED_DIRECTORY. Anything else found there stops the command. */
  replaces?: string;
}

export interface Remove extends Step {
  action: "remove";
  signature: string;
}

export interface MakeDirectory extends Step {
  action: "mkdir";
  mode: number;
}

/** Takes effect only if the directory is empty by then. */
export interface RemoveDirectory extends Step {
  action: "rmdir";
}

/** A decision to leave a file alone that the user should hear of. */
export interface Keep extends Step {
  action: "skip-config" | "keep";
  source?: string;
}

export type Operation = Write | Remove | MakeDirectory | RemoveDirectory | Keep;

export function isWrite(operation: Operation): operation is Write {
  return "content" in operation;
}

export function changesDisk({ operations }: Pick<Plan, "operations">): boolean {
  return operations.some(({ action }) => action !== "skip-config" && action !== "keep");
}
