// The modes of `rinstall deploy`. Exactly one of them runs.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { deployEnvironment } from "../../../deploy/environment.js";
import { type Choice, planDelete, planPrune, planRelink } from "../../../deploy/existing-versions.js";
import type { DeployPlan } from "../../../deploy/plan-builder.js";
import { type DeployProject, openDeployProject } from "../../../deploy/project.js";
import { Publication, type PublishOptions } from "../../../deploy/publish.js";
import { standingsOf } from "../../../deploy/show.js";
import { RinstallError, toRinstallError } from "../../../errors.js";
import { type ChangeFlags, carryOut, interruptibly, warnOfPendingRecovery } from "../../carry-out.js";
import type { Context } from "../../command.js";
import { usageError } from "../../parse.js";
import { linesOf, reportDeployment, reportStandings, writeLog } from "../../report/deploy.js";
import { confirmDeletion } from "./confirm.js";
import { DEPLOY_FLAGS, type DeployFlags } from "./flags.js";

const DEPLOY = { name: "deploy" };

export async function runDeploy(flags: DeployFlags, [directory = "."]: string[], context: Context): Promise<void> {
  const { terminal, cwd } = context;
  // Under distman's names the plan is applied without -y, but a deletion needs consent.
  const actsAsDistman = context.program === "dist" || context.program === "distman";
  const deletes = flags.delete || flags.prune !== undefined;
  let yes = (flags.yes || (actsAsDistman && !deletes)) && !flags.dryRun;
  const choice = choiceOf(flags);
  const env = deployEnvironment(resolve(cwd, directory), flags.stacks ?? [], context.env, cwd);
  const log = (entries: Parameters<typeof writeLog>[2]): void => {
    if (yes && !flags.show)
      writeLog(terminal, env, [
        ...terminal.warnings.map((message): ["WARNING", string] => ["WARNING", message]),
        ...entries,
      ]);
  };
  try {
    const project = await openDeployProject(directory, {
      cwd,
      env,
      umask: process.umask(),
      targets: flags.targets,
      all: flags.all,
      readOnly: flags.show,
      warn: (message) => terminal.warn(message),
    });
    if (flags.show) {
      warnOfPendingRecovery(terminal, project.site);
      reportStandings(terminal, await standingsOf(project, (flags.verbose ?? 0) > 1), flags.verbose ?? 0);
      return;
    }
    const deletion = (): DeployPlan =>
      flags.delete ? planDelete(project, choice) : planPrune(project, Number(flags.prune));
    if (actsAsDistman && !yes && !flags.dryRun) {
      await confirmDeletion(terminal, deletion());
      yes = true;
    }
    const relinking = choice && ((): DeployPlan => planRelink(project, choice, flags.force === true));
    const makePlan = deletes ? deletion : relinking;
    const changeFlags = { yes, noSync: flags.noSync };
    const { outcomes } = await (makePlan
      ? carryOut({ site: project.site, plan: async () => makePlan() }, changeFlags, context, reportDeployment)
      : publish(project, flags, changeFlags, context));
    log(outcomes.flatMap(linesOf).map((line) => ["INFO", line]));
  } catch (error) {
    log([["ERROR", toRinstallError(error).message]]);
    throw error;
  }
}

async function publish(
  project: DeployProject,
  options: PublishOptions,
  flags: ChangeFlags,
  context: Context,
): Promise<DeployPlan> {
  const publication = await Publication.of(project, options);
  const planner = { site: project.site, plan: (): Promise<DeployPlan> => publication.plan() };
  if (!flags.yes || !publication.hasSteps) return carryOut(planner, flags, context, reportDeployment);
  await publication.plan(); // Whatever can be known to fail does so before any step runs.
  const scratch = mkdtempSync(join(tmpdir(), "rinstall-deploy-"));
  try {
    // Outside the lock: a long build must not hold up someone else's rollback.
    await interruptibly(context.terminal, flags, ({ signal }) => publication.build(scratch, signal));
    return await carryOut(planner, flags, context, reportDeployment);
  } finally {
    try {
      rmSync(scratch, { recursive: true });
    } catch (error) {
      context.terminal.warn(toRinstallError(error).message);
    }
  }
}

function choiceOf(flags: DeployFlags): Choice | undefined {
  const { number, commit, prune, targets } = flags;
  if (number !== undefined && !/^-?\d+$/.test(number)) throw usageError(DEPLOY, "--number needs a whole number");
  if (prune !== undefined && !/^\d+$/.test(prune)) throw usageError(DEPLOY, "--prune needs a whole number");
  if (commit !== undefined && commit.length < 4)
    throw usageError(DEPLOY, "--commit needs at least 4 characters of a hash");
  if (targets?.length === 0) throw usageError(DEPLOY, "--target needs a pattern");

  const given = (...keys: (keyof DeployFlags)[]): string[] =>
    keys.filter((key) => flags[key] !== undefined).map((key) => DEPLOY_FLAGS[key].names.replace(/^-\w,/, ""));
  const exclusive: (keyof DeployFlags)[] = ["reset", "rollback", "prune", "show", "versionOnly"];
  const clash = [given("number", "commit", ...exclusive), given("delete", ...exclusive)].find(
    (names) => names.length > 1,
  );
  // Not a usage error, because distman's status here is 1.
  if (clash)
    throw new RinstallError("invalid-input", `${clash[0]} cannot be combined with ${clash[1]}`, {
      hint: "leave one of them out",
    });
  if (number !== undefined) return { number: Number(number) };
  if (commit !== undefined) return { commit: commit.toLowerCase() };
  return flags.reset ? "newest" : flags.rollback ? "previous" : undefined;
}
