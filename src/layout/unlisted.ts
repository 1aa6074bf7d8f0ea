import type { Entry } from "../spec/model.js";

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
