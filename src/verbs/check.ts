import type { Scope } from "../dirs/variables.js";
import { compareWithStage, type Difference, locateStage } from "../inspect/check/against-stage.js";
import { countFiles, rehearse } from "../inspect/check/rehearse.js";
import type { Project } from "../source/types.js";
import { directoriesOf, type SiteOptions } from "./site.js";

export { checkProject } from "../inspect/check/check.js";

export interface Comparison {
  scope: Scope;
  /** How many are planned. */
  files: number;
  differences: Difference[];
  warnings: string[];
}

/** How a staged tree differs from what the project would install. `site` says what the tree was staged for. */
export async function checkAgainstStage(
  project: Project,
  packages: string[] | undefined,
  typed: string,
  site: SiteOptions,
): Promise<Comparison> {
  const stage = locateStage(typed, site.cwd);
  const directories = await directoriesOf({ ...site, scope: site.scope ?? "system", destdir: stage });
  const rehearsal = await rehearse(project, directories, { packages, skip: stage });
  const differences = await compareWithStage(rehearsal, directories, stage);
  return { scope: directories.scope, files: countFiles(rehearsal), differences, warnings: rehearsal.plan.warnings };
}
