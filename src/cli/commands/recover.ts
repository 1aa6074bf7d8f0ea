import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pendingRecovery, type Recovery, recover } from "../../apply/apply.js";
import { printable } from "../../os/printable.js";
import type { Site } from "../../plan/site.js";
import { directoriesToChange, siteOf } from "../../verbs/site.js";
import { DRY_RUN_NOTICE, interruptibly } from "../carry-out.js";
import { type Context, defineCommand } from "../command.js";
import { CHANGE_FLAGS, SITE_FLAGS, siteOptionsFrom } from "../shared-flags.js";

const VERBS = { undone: ["Would undo", "Undid"], finished: ["Would finish", "Finished"] };

export default defineCommand({
  name: "recover",
  group: "inspecting",
  summary: "Finish or undo a command that was killed",
  details:
    "Brings back exactly the state before or after the interrupted command. Every command that changes files does this first, so it is needed only when no such command is due. Where DEPLOY_ROOT is set or a dist.json is at hand, it covers deployments too.",
  examples: [
    ["See whether anything is pending", "recover --system"],
    ["Recover", "recover --system -y"],
    ["Recover a deployment", "recover --deploy -y"],
  ],
  flags: {
    ...CHANGE_FLAGS,
    deploy: { names: "--deploy", description: "Only the deployments under DEPLOY_ROOT" },
    ...SITE_FLAGS,
  },

  async run(flags, _operands, context) {
    const { terminal, cwd, env } = context;
    const options = siteOptionsFrom(flags, context);
    const sites = flags.deploy ? [] : [siteOf(await directoriesToChange(options), [], options)];
    if (flags.deploy || env.DEPLOY_ROOT || existsSync(resolve(cwd, "dist.json")))
      sites.push(await deploySiteFrom(context));

    const lines: string[] = [];
    let recovery: Recovery | undefined;
    for (const site of sites) {
      const found = flags.yes
        ? await interruptibly(terminal, flags, (how) => recover(site, how))
        : pendingRecovery(site);
      const where = printable(site.state?.location ?? "");
      lines.push(
        found
          ? `${VERBS[found][flags.yes ? 1 : 0]} the interrupted command in ${where}`
          : `Nothing to recover in ${where}`,
      );
      recovery ??= found;
    }
    terminal.report(
      () => lines,
      () => ({ changed: Boolean(flags.yes && recovery), dryRun: !flags.yes, recovery, warnings: terminal.warnings }),
    );
    if (recovery && !flags.yes) terminal.tell(DRY_RUN_NOTICE);
  },
});

async function deploySiteFrom({ cwd, env }: Context): Promise<Site> {
  const { deployEnvironment, deploySiteOf } = await import("../../deploy/environment.js");
  return deploySiteOf(deployEnvironment(cwd, [], env, cwd), cwd, process.umask());
}
