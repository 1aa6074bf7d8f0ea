import type { PackageRecord } from "../record/model.js";
import type { Content } from "../source/types.js";
import type { Access } from "./access/rule.js";
import type { Site } from "./site.js";
import type { VersionView } from "./view.js";

/** Everything one command will do, as plain data. A dry run prints it, and the executor applies it. */
export interface Plan {
  site: Site;
  /** The packages that the command names, in order. */
  packages: string[];
  /** For each of them. */
  versions: VersionChange[];
  operations: Operation[];
  /** Locations of their configuration, old and new, and of the offers. */
  configuration: ReadonlySet<string>;
  /** Unchanged files whose time is brought in line. That alone is no change, so it needs some operation to go with. */
  times: Retiming[];
  warnings: string[];
  notes: string[];
  /** Directories that the plan changes but this user may not. */
  unwritable: string[];
}

export interface VersionChange extends VersionView {
  /** The package is installed both before and after. Either version may still be unknown. */
  isUpdate: boolean;
}

/** A command that is ready to plan. A real run plans under the site's lock, and so may plan more than once. */
export interface Planner<P extends Plan = Plan> {
  site: Site;
  plan(): Promise<P>;
}

interface Step {
  package: string;
  /** For people: with the destdir as typed, and symlinks unresolved. */
  path: string;
  /** For the executor: absolute, and with no symlink among its parents. */
  location: string;
  /** It concerns only rinstall's own copies of files, and is not shown. */
  isHidden?: true;
}

export type WriteContent = Content | Original | RecordContent;

export interface RecordContent {
  type: "record";
  record: PackageRecord;
  /** Anyone may read it, so it is written without its private checksums. */
  isPublic: boolean;
}

/** An existing file of any type, with its owner, mode and times. */
export interface Original {
  type: "original";
  path: string;
  /** It is then hard-linked only if it cannot be read. */
  prefersCopy?: boolean;
}

export const EMPTIED_DIRECTORY = "emptied directory";

export interface Retiming {
  location: string;
  /** A file that no longer has this one was edited, and keeps its time. */
  signature: string;
  /** By default the install's time. */
  mtime?: number;
}

export interface Write extends Step, Access {
  action: "install" | "merge" | "set-aside" | "restore" | "record" | "update-record";
  source: string;
  content: WriteContent;
  /** In milliseconds. By default an installed file gets the install's time. */
  mtime?: number;
  /** Writes with the same one become hard links of each other, where the file system allows. */
  linkGroup?: string;
  /** The name that the replaced file gets, which differs from `location` by case alone. */
  renamedTo?: string;
  /** The signature of the file to replace, or EMPTIED_DIRECTORY. Anything else found there stops the command. */
  replaces?: string;
}

export interface Remove extends Step {
  action: "remove";
  signature: string;
}

export interface MakeDirectory extends Step, Access {
  action: "mkdir";
}

/** Takes effect only if the directory is empty by then. */
interface RemoveDirectory extends Step {
  action: "rmdir";
}

/** A decision to leave a file alone that the user should hear of. */
export interface Keep extends Step {
  action: "skip-config" | "keep" | "adopt";
  source?: string;
}

export type Operation = Write | Remove | MakeDirectory | RemoveDirectory | Keep;

export function isWrite(operation: Operation): operation is Write {
  return "content" in operation;
}

/** The new record, among the operations of one package. */
export function recordWrittenBy(operations: readonly Operation[]): PackageRecord | undefined {
  for (const operation of operations) {
    if (operation.action === "record" && !operation.isHidden && operation.content.type === "record")
      return operation.content.record;
  }
  return undefined;
}

export function changesFile(action: Operation["action"]): boolean {
  return action !== "skip-config" && action !== "keep" && action !== "adopt";
}

export function changesDisk({ operations }: Pick<Plan, "operations">): boolean {
  return operations.some(({ action }) => changesFile(action));
}

/** False too if the plan only tends rinstall's own copies. */
export function changesVisibly({ operations }: Pick<Plan, "operations">): boolean {
  return operations.some(({ action, isHidden }) => changesFile(action) && !isHidden);
}
