import type { Content } from "../source/types.js";
import type { Entry } from "../spec/model.js";
import type { Claim } from "./types.js";

/** For the claims that no install.yml lists: those of a staged tree, and of a rollback. */
export const UNLISTED_ENTRY: Entry = {
  kind: { key: "unlisted", description: "Files at their literal paths", variable: "prefix", user: "yes" },
  src: ".",
  form: "path",
  template: false,
  exclude: [],
  optional: false,
  usePackageName: false,
  placeOf: () => undefined,
};

/** For content that comes from no project's sources. Without any, it is a directory. */
export function unlistedClaim(pkg: string, path: string, source: string, content?: Content): Claim {
  const fixed = { entry: UNLISTED_ENTRY, sourcePath: "", isOnDisk: false, mode: 0o644, config: false, nested: false };
  return { ...fixed, package: pkg, path, source, content };
}
