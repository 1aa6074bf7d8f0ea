import { groundOf } from "../../plan/site.js";
import { locateInstalled, planUninstall } from "../../plan/uninstall.js";
import { carryOut } from "../carry-out.js";
import { defineCommand } from "../command.js";
import { reportPlan } from "../report/plan.js";
import { summarise } from "../report/summary.js";
import { CHANGE_FLAGS, destdirFrom, directoriesFrom, SITE_FLAGS } from "../shared-flags.js";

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
    force: { names: "-f,--force", description: "Delete edited files too, for good" },
    ...SITE_FLAGS,
  },

  async run(flags, operands, context) {
    const directories = await directoriesFrom(flags, context);
    const installed = locateInstalled(operands, directories, {
      cwd: context.cwd,
      destdir: destdirFrom(flags, context),
    });
    const plan = await carryOut(
      groundOf(installed.site),
      () => planUninstall(installed, flags),
      flags,
      context,
      reportPlan,
    );
    if (flags.yes) summarise(plan, directories, context);
  },
});
