// Changes to versions that exist already. None of these reads a version's content, so none depends on its size.
import { RinstallError } from "../errors.js";
import { type DeployPlan, DeployPlanBuilder } from "./plan-builder.js";
import type { DeployProject } from "./project.js";
import type { Slot, Version } from "./slots.js";

/** A negative number counts back from the newest: -1 is the one before it. */
export type Choice = { number: number } | { commit: string } | "newest" | "previous";

export function planRelink({ deployments, site }: DeployProject, choice: Choice, force: boolean): DeployPlan {
  const deploy = new DeployPlanBuilder(site, force);
  const lacking: string[] = [];
  for (const deployment of deployments) {
    const slot = deploy.slots.at(deployment.destination);
    const [version] = chosenOf(slot, choice);
    if (!version) {
      lacking.push(`${deployment.destination} has no ${describe(choice)}`);
      continue;
    }
    if (version !== slot.linked)
      deploy.link(deployment, slot, version, (old) => old?.replace(/^commit: .*$/m, `commit: ${version.hash ?? ""}`));
    deploy.tell(
      deployment,
      version === slot.linked ? "unchanged" : "updated",
      version.path,
      deploy.draft.disk.stat(version.path)?.isDirectory() === true,
    );
  }
  if (lacking.length === deployments.length) throw nothingTo("link", lacking[0]);
  deploy.draft.warnings.push(...lacking.map((message) => `${message}, and stays as it is`));
  return deploy.finish();
}

/** Deletes the chosen versions, or without a choice the whole deployment. */
export function planDelete({ deployments, site }: DeployProject, choice: Choice | undefined): DeployPlan {
  const deploy = new DeployPlanBuilder(site, false);
  for (const deployment of deployments) {
    const slot = deploy.slots.at(deployment.destination);
    const versions = choice ? chosenOf(slot, choice) : slot.versions;
    if (choice && slot.linked && versions.includes(slot.linked)) {
      deploy.draft.problems.push(
        new RinstallError("conflict", `${slot.linked.path} is the linked version`, { hint: "link another one first" }),
      );
    }
    if (!choice && slot.isForeign) deploy.refuseForeign(slot);
    for (const path of [
      ...(choice ? [] : [slot.destination, slot.infoPath]),
      ...versions.map((version) => version.path),
    ])
      deploy.remove(deployment, path);
  }
  const plan = deploy.finish();
  if (plan.outcomes.length === 0) throw nothingTo("delete", choice && `no target has a ${describe(choice)}`);
  return plan;
}

export function planPrune({ deployments, site }: DeployProject, keep: number): DeployPlan {
  const deploy = new DeployPlanBuilder(site, false);
  for (const deployment of deployments) {
    const { versions, linked } = deploy.slots.at(deployment.destination);
    for (const version of versions.slice(0, Math.max(0, versions.length - keep)))
      if (version !== linked) deploy.remove(deployment, version.path);
  }
  return deploy.finish();
}

/** Oldest first. */
function chosenOf({ versions, linked }: Slot, choice: Choice): Version[] {
  const at = (index: number): Version[] => versions.filter((_, position) => position === index);
  if (choice === "newest") return at(versions.length - 1);
  if (choice === "previous") return linked ? at(versions.indexOf(linked) - 1) : [];
  if ("commit" in choice)
    return versions.filter(({ hash }) => hash && (hash.startsWith(choice.commit) || choice.commit.startsWith(hash)));
  return choice.number < 0
    ? at(versions.length - 1 + choice.number)
    : versions.filter(({ number }) => number === choice.number);
}

function describe(choice: Choice): string {
  if (typeof choice === "string") return choice === "newest" ? "version" : "version before the linked one";
  return "commit" in choice ? `version of commit ${choice.commit}` : `version ${choice.number}`;
}

function nothingTo(verb: string, reason: string | undefined): RinstallError {
  return new RinstallError("not-found", `there is nothing to ${verb}${reason ? `: ${reason}` : ""}`, {
    hint: '"rinstall deploy --show -v" lists the versions',
  });
}
