import type { Environment } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import type { Site } from "../plan/site.js";
import { projectRootOf } from "../source/project.js";
import { type Deployment, deploymentsOf, type ExpandOptions, selectTargets } from "./deployments.js";
import { readDistFile, type Target } from "./dist-file.js";
import { deploySiteOf } from "./environment.js";

/** A dist.json with its selected targets worked out. */
export interface DeployProject {
  root: string;
  env: Environment;
  author: string;
  targets: Target[];
  deployments: Deployment[];
  site: Site;
  warn(message: string): void;
}

export interface DeployProjectOptions extends ExpandOptions {
  umask: number;
  targets?: string[];
}

export async function openDeployProject(directory: string, options: DeployProjectOptions): Promise<DeployProject> {
  const { cwd, env, warn } = options;
  const root = projectRootOf(cwd, directory);
  const { author, targets: all, warnings } = readDistFile(root, directory);
  warnings.forEach(warn);
  const targets = await selectTargets(all, options.targets);
  const deployments = deploymentsOf(targets, root, options);
  if (deployments.length === 0)
    throw new RinstallError("not-found", "no target has anything to deploy", {
      hint: "build the project first, or check the wildcards",
    });
  const site = deploySiteOf(env, cwd, options.umask);
  return { root, env, author: author ?? env.USER ?? env.LOGNAME ?? "", targets, deployments, site, warn };
}
