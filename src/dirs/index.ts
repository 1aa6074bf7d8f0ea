// The library `rinstall/dirs`. What it exports is a promise.
import { applicationDirectoriesOf } from "./application.js";
import { baseDirectoriesOf, lookupOf } from "./base.js";
import type { LookupOptions, StandardDirectories } from "./standard-types.js";
import { userDirectoriesOf } from "./user-dirs.js";

export { RinstallError } from "../errors.js";
export { standardFiles } from "./standard-files.js";
export type { Application, FileKind, LookupOptions, StandardDirectories, StandardFiles } from "./standard-types.js";

/** Every standard directory. One that the platform lacks is `undefined`. Creates nothing. */
export function standardDirectories(options: LookupOptions = {}): StandardDirectories {
  const lookup = lookupOf(options);
  const base = baseDirectoriesOf(lookup);
  return { ...applicationDirectoriesOf(lookup, base, options.app), ...userDirectoriesOf(lookup, base) };
}
