import type { RinstallError } from "../errors.js";

/** What `upgrade` finds for one package. */
export interface Upgrade {
  package: string;
  /** The versions, where they are known. */
  installed?: string;
  newest?: string;
  /** A `local` package came from a directory or a file. An `unknown` one cannot be asked about for another reason. */
  status: "newer" | "current" | "pinned" | "local" | "unknown" | "failed";
  reason?: string;
  /** If it `failed`. */
  error?: RinstallError;
}
