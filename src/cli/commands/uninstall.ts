import { prepareUninstall } from "../../verbs/uninstall.js";
import { changePackages } from "../change-packages.js";
import { defineCommand } from "../command.js";
import { CHANGE_FLAGS, REFRESH_FLAGS, SITE_FLAGS, siteOptionsFrom, VERBOSE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "uninstall",
  summary: "Remove installed packages",
  details:
    "PKG is a package's name or the path of its .pkg record. Prints the plan, and applies it only with -y. Edited configuration stays, any other edited file is set aside, and files that --force displaced come back.",
  operands: { usage: "PKG...", least: 1 },
  examples: [
    ["See what would go", "uninstall hello"],
    ["Remove a package from the system", "uninstall --system -y hello"],
  ],
  flags: {
    ...CHANGE_FLAGS,
    ...REFRESH_FLAGS,
    ...VERBOSE_FLAGS,
    force: { names: "-f,--force", description: "Delete edited files too, for good" },
    ...SITE_FLAGS,
  },

  async run(flags, operands, context) {
    const planner = await prepareUninstall(operands, { ...siteOptionsFrom(flags, context), force: flags.force });
    await changePackages(planner, flags, context);
  },
});
