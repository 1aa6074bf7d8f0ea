import { advise } from "../advice/advise.js";
import { commandDirectoriesOf } from "../advice/commands.js";
import type { PackagePlanner } from "../verbs/install.js";
import { type ChangeFlags, carryOut, interruptibly } from "./carry-out.js";
import type { Context } from "./command.js";
import { runRefreshes } from "./refresh.js";
import { emptyDirectoryNotesOf, reportPlan } from "./report/plan.js";
import { type RefreshOutcome, reportRefreshes } from "./report/refresh.js";
import { summarise } from "./report/summary.js";

/** What install and uninstall end in: the plan, and then what the files' readers need. */
export async function changePackages(
  planner: PackagePlanner,
  flags: ChangeFlags & { refresh?: boolean; verbose?: boolean },
  context: Context,
): Promise<void> {
  let outcomes: RefreshOutcome[] = [];
  const plan = await carryOut(planner, flags, context, async (terminal, plan, applied) => {
    const { warnings, notes, refreshes } = advise(plan, planner.directories, context.env);
    plan.warnings.push(...warnings);
    plan.notes.push(...notes, ...(applied ? [] : emptyDirectoryNotesOf(plan)));
    outcomes =
      applied && flags.refresh
        ? await interruptibly(terminal, flags, ({ signal }) => runRefreshes(refreshes, context, signal))
        : refreshes.map((refresh) => ({ ...refresh, result: "pending" }));
    const commandDirectories = commandDirectoriesOf(planner.directories, plan.packages);
    reportPlan(terminal, plan, outcomes, { applied, isVerbose: flags.verbose === true, commandDirectories });
    if (!applied) reportRefreshes(terminal, outcomes, flags);
  });
  if (!flags.yes) return;
  summarise(plan, planner.directories, context);
  reportRefreshes(context.terminal, outcomes, flags);
}
