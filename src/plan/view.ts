/** One step of a plan, as --json and the library show it. */
export interface OperationView {
  action:
    | "install"
    | "merge"
    | "record"
    | "update-record"
    | "remove"
    | "mkdir"
    | "rmdir"
    | "skip-config"
    | "keep"
    | "adopt"
    | "set-aside"
    | "restore";
  package: string;
  /** The destination, with any destdir as it was given. */
  path: string;
  /** Where the content comes from, for actions that have one. */
  source?: string;
}

/** A package's version before and after a plan. Each is absent if it is then not installed, or has no version. */
export interface VersionView {
  package: string;
  old?: string;
  new?: string;
}

export function versionsOf({ versions }: { versions: readonly VersionView[] }): VersionView[] {
  return versions.map((change) => ({ package: change.package, old: change.old, new: change.new }));
}

export function viewOf({
  operations,
}: {
  operations: readonly (OperationView & { isHidden?: true })[];
}): OperationView[] {
  return operations
    .filter(({ isHidden }) => !isHidden)
    .map(({ action, package: pkg, path, source }) => ({
      action,
      package: pkg,
      path,
      ...(source !== undefined && { source }),
    }));
}
