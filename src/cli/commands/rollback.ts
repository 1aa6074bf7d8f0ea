import { prepareRollback } from "../../verbs/rollback.js";
import { changePackages } from "../change-packages.js";
import { defineCommand } from "../command.js";
import { CHANGE_FLAGS, REFRESH_FLAGS, SITE_FLAGS, siteOptionsFrom, VERBOSE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "rollback",
  summary: "Go back to the version before the last update",
  details:
    "Needs no source. Prints the plan, and applies it only with -y. Edits are treated as in an update, and a second rollback goes forward again.",
  operands: { usage: "PKG...", least: 1 },
  examples: [
    ["See what would change", "rollback hello"],
    ["Undo a bad update", "rollback --system -y hello"],
  ],
  flags: {
    ...CHANGE_FLAGS,
    ...REFRESH_FLAGS,
    ...VERBOSE_FLAGS,
    force: { names: "-f,--force", description: "Replace files that the package no longer owns, setting them aside" },
    ...SITE_FLAGS,
  },

  async run(flags, operands, context) {
    await changePackages(
      await prepareRollback(operands, { ...siteOptionsFrom(flags, context), force: flags.force }),
      flags,
      context,
    );
  },
});
