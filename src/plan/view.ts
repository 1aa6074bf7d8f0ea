import type { Plan } from "./types.js";

/** One step of a plan, as --json and the library show it. */
export interface OperationView {
  action:
    | "install"
    | "record"
    | "update-record"
    | "remove"
    | "mkdir"
    | "rmdir"
    | "skip-config"
    | "keep"
    | "set-aside"
    | "restore";
  package: string;
  /** The destination, with any destdir as it was given. */
  path: string;
  /** Where the content comes from, for actions that have one. */
  source?: string;
}

export function viewOf({ operations }: Plan): OperationView[] {
  return operations.map((operation) => {
    const view: OperationView = { action: operation.action, package: operation.package, path: operation.path };
    if ("source" in operation && operation.source !== undefined) view.source = operation.source;
    return view;
  });
}
