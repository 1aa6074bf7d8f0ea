import type { Directories } from "../dirs/resolve.js";
import { RinstallError } from "../errors.js";
import { layOutProject } from "../layout/layout.js";
import { type SelectionOptions, selectPackages } from "../layout/selection.js";
import type { Project } from "../source/types.js";
import { AccessRules } from "./access.js";
import { planChanges } from "./changes.js";
import { layOut } from "./collisions.js";
import type { FileOptions } from "./moves.js";
import { startPlanning } from "./planning.js";
import type { Site } from "./site.js";
import { respellingsOf } from "./spelling.js";
import { systemOwnersIn } from "./strangers.js";
import type { Plan } from "./types.js";

export interface InstallOptions extends SelectionOptions, FileOptions {
  update?: boolean;
}

/** Plans an install or update. Reads the disk and never writes; throws every problem that it can foresee, together. */
export async function planInstall(
  project: Project,
  directories: Directories,
  site: Site,
  options: InstallOptions,
): Promise<Plan> {
  const packages = selectPackages(project.spec, options.packages);
  const names = packages.map(({ name }) => name);
  const base = await startPlanning(site, names);
  const { disk, draft, ledger, hasher } = base;
  for (const name of options.update ? [] : names.filter((pkg) => ledger.records.has(pkg))) {
    draft.problems.push(
      new RinstallError("already-installed", `${name} is already installed`, { hint: "pass --update to replace it" }),
    );
  }

  draft.warnings.unshift(...project.spec.warnings);
  draft.notes.push(...(project.notes ?? []));
  const locate = (path: string): string => disk.locationOf(path);
  const claims = await layOutProject(
    project,
    directories,
    { ...options, destdir: site.destdir?.location, locate },
    draft,
  );
  disk.respell(respellingsOf(claims, base));
  const layout = layOut(claims, draft, hasher);
  const access = await AccessRules.load((message) => draft.warnings.push(message));
  const system = await systemOwnersIn(base, layout, options);
  for (const { name, version } of options.record === false ? [] : packages) ledger.open(name).details = { version };
  planChanges(
    { ...base, layout, options, access, system, offers: new Set(), links: new Map(), now: Date.now() },
    claims,
  );

  return draft.finish(names);
}
