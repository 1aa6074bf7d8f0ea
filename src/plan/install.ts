import type { Directories } from "../dirs/resolve.js";
import { RinstallError } from "../errors.js";
import { claimsOf } from "../layout/claims.js";
import { misreadingsOf } from "../layout/misreading.js";
import { Selection, type SelectionOptions, selectPackages } from "../layout/selection.js";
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
  { spec, sources, notes = [] }: Project,
  directories: Directories,
  site: Site,
  options: InstallOptions,
): Promise<Plan> {
  const packages = selectPackages(spec, options.packages);
  const names = packages.map(({ name }) => name);
  const selection = await Selection.of(directories.scope, spec.version, options);
  const base = await startPlanning(site, names);
  const { disk, draft, ledger, hasher } = base;
  for (const name of options.update ? [] : names.filter((pkg) => ledger.records.has(pkg))) {
    draft.problems.push(
      new RinstallError("already-installed", `${name} is already installed`, { hint: "pass --update to replace it" }),
    );
  }

  const claims = await claimsOf(sources, packages, directories, selection, {
    problems: draft.problems,
    skip: site.destdir?.location,
    locate: (path) => disk.locationOf(path),
  });
  for (const pkg of packages) {
    if (!pkg.image) continue;
    const [{ imageClaimsOf }, { imageWarningsOf }] = await Promise.all([
      import("../layout/image.js"),
      import("../layout/image-warnings.js"),
    ]);
    const { problems, notes } = draft;
    const found = imageClaimsOf(sources, pkg, pkg.image.root, {
      problems,
      notes,
      excludes: selection.excludes,
      prefix: directories.values.prefix,
    });
    for (const claim of found) claims.push(claim);
    draft.warnings.push(...imageWarningsOf(found, pkg.image.stagedAt));
  }
  disk.respell(respellingsOf(claims, base));
  const layout = layOut(claims, draft, hasher);
  const access = await AccessRules.load((message) => draft.warnings.push(message));
  const system = await systemOwnersIn(base, layout, options);
  for (const { name, version } of options.record === false ? [] : packages) ledger.open(name).details = { version };
  planChanges(
    { ...base, layout, options, access, system, offers: new Set(), links: new Map(), now: Date.now() },
    claims,
  );

  draft.warnings.unshift(...spec.warnings, ...misreadingsOf(claims, directories));
  draft.notes.unshift(...notes);
  draft.notes.push(...selection.notes(directories.values.datarootdir));
  return draft.finish(names);
}
