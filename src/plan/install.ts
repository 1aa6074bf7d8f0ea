import type { Directories } from "../dirs/resolve.js";
import { RinstallError } from "../errors.js";
import { type Claim, claimsOf } from "../layout/claims.js";
import { misreadingsOf } from "../layout/misreading.js";
import { Selection, type SelectionOptions, selectPackages } from "../layout/selection.js";
import { lineageOf } from "../paths.js";
import type { Project } from "../source/types.js";
import { layOut } from "./collisions.js";
import { OFFER_SUFFIX } from "./config.js";
import { planFile } from "./files.js";
import type { FileOptions, InstallPlanning } from "./moves.js";
import { type Outgoing, startPlanning } from "./planning.js";
import { needDirectory, planRecords } from "./records.js";
import { forgetDisplacedFiles, removeFile } from "./removal.js";
import type { Site } from "./site.js";
import type { Plan } from "./types.js";

export interface InstallOptions extends SelectionOptions, FileOptions {
  update?: boolean;
}

/** Plans an install or update. Reads the disk and never writes; throws every problem that it can foresee, together. */
export async function planInstall(
  { spec, sources }: Project,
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
  const layout = layOut(claims, draft, hasher);

  planLayout({ ...base, layout, options, offers: new Set(), now: Date.now() }, claims);

  draft.warnings.unshift(...spec.warnings, ...misreadingsOf(claims, directories));
  draft.notes.push(...selection.notes(directories.values.datarootdir));
  return draft.finish(names);
}

function planLayout(planning: InstallPlanning, claims: readonly Claim[]): void {
  const { packages, layout, draft, outgoing, options, offers } = planning;
  forgetDisplacedFiles(planning);

  // An offered NAME.new waits for the decision on NAME. All else goes first, to make room.
  const dropped = [...outgoing].filter(([location]) => !layout.files.has(location));
  const waits = ([location, { entry }]: [string, Outgoing]): boolean =>
    entry.offered === true &&
    layout.files.has(location.slice(0, -OFFER_SUFFIX.length)) &&
    !layout.directories.has(location);
  for (const [location, file] of dropped.filter((item) => !waits(item))) {
    const isNeeded = layout.directories.has(location) || lineageOf(location).some((path) => layout.files.has(path));
    removeFile(planning, location, file, { isNeeded });
  }
  for (const [location, claim] of layout.files) planFile(planning, claim, location);
  for (const [location, file] of dropped.filter(waits)) if (!offers.has(location)) removeFile(planning, location, file);

  for (const { package: pkg, path } of claims.filter(({ content }) => !content)) {
    draft.ensureDirectory(pkg, path);
    if (options.record !== false) needDirectory(planning, pkg, path);
  }
  const { state } = draft.site;
  if (options.record !== false && state) for (const pkg of packages) needDirectory(planning, pkg, state.path);
  planRecords(planning);
}
