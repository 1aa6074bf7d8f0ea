// An install that is planned for an empty machine, so that nothing on this one shows in it.

import type { Directories } from "../../dirs/resolve.js";
import type { Place } from "../../errors.js";
import { type LayoutOptions, layOutProject } from "../../layout/layout.js";
import type { Claim } from "../../layout/types.js";
import { planInstall } from "../../plan/install.js";
import { siteAt } from "../../plan/site.js";
import type { Plan } from "../../plan/types.js";
import type { Project } from "../../source/types.js";

/** Nothing can exist below /dev/null. As it is typed as "", the plan's paths are the final ones. */
const EMPTY_MACHINE = { typed: "", location: "/dev/null/root" };

export interface Rehearsal {
  plan: Plan;
  claims: Claim[];
}

/** Something in a rehearsal that is valid, but will not work. */
export interface Doubt {
  message: string;
  place?: Place;
  /** With the place, it tells the same doubt in both scopes, where the paths differ. */
  topic: string;
}

/** Without a state directory, the plan holds no record. Throws what a real install would. */
export async function rehearse(
  project: Project,
  directories: Directories,
  selection: Pick<LayoutOptions, "packages" | "userExtras" | "skip">,
  stateDirectory?: string,
): Promise<Rehearsal> {
  const unowned = withoutOwners(project);
  const options = { ...selection, env: {}, record: stateDirectory !== undefined };
  const plan = await planInstall(unowned, directories, siteAt({ destdir: EMPTY_MACHINE, stateDirectory }), options);
  const findings = { problems: [], warnings: [], notes: [] };
  const claims = await layOutProject(unowned, directories, { ...options, locate: (path) => path }, findings);
  return { plan, claims };
}

export function countFiles({ plan }: Rehearsal): number {
  return plan.operations.filter(({ action }) => action === "install").length;
}

/** Accounts are a matter of the machine, and of who installs. */
function withoutOwners(project: Project): Project {
  const packages = project.spec.packages.map((pkg) => ({
    ...pkg,
    entries: pkg.entries.map((entry) => ({ ...entry, owner: undefined, group: undefined })),
  }));
  return { ...project, spec: { ...project.spec, packages } };
}
