import type { Directories } from "../dirs/resolve.js";
import { selectPackages } from "../layout/selection.js";
import type { InstallOptions } from "../plan/install.js";
import { planInstall } from "../plan/install.js";
import type { Site } from "../plan/site.js";
import type { Planner } from "../plan/types.js";
import { throwWithDoubts } from "../source/project.js";
import type { Project } from "../source/types.js";
import { directoriesToChange, type SiteOptions, siteOf } from "./site.js";

export interface PackagePlanner extends Planner {
  directories: Directories;
}

export async function prepareInstall(opened: Project, options: SiteOptions & InstallOptions): Promise<PackagePlanner> {
  const directories = await directoriesToChange(options);
  const siteFor = ({ spec }: Project): Site =>
    siteOf(
      directories,
      selectPackages(spec, options.packages).map(({ name }) => name),
      options,
    );
  const project =
    options.update && opened.guess && !options.packages
      ? await (await import("./successor.js")).asSuccessor(opened, opened.guess, directories, siteFor(opened))
      : opened;
  const site = siteFor(project);
  const { completions, exclude, userExtras, keep } = options;
  const { scope, values } = directories;
  // Only what differs from the default, so that the same choice is always written the same.
  const chosen = { completions, exclude, userExtras: userExtras || undefined, keep: keep === false ? keep : undefined };
  const choices = project.request && { ...project.request, scope, directories: values, ...chosen };
  return {
    directories,
    site,
    plan: () =>
      planInstall(project, directories, site, { ...options, choices }).catch((error) =>
        throwWithDoubts(error, project),
      ),
  };
}
