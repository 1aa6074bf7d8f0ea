import type { Directories } from "../dirs/resolve.js";
import { RinstallError } from "../errors.js";
import { claimsOf } from "../layout/claims.js";
import { Selection, type SelectionOptions, selectPackages } from "../layout/selection.js";
import { lineageOf } from "../paths.js";
import { createHasher } from "../record/checksum.js";
import type { Project } from "../source/types.js";
import { layOut } from "./collisions.js";
import { OFFER_SUFFIX } from "./config.js";
import { place } from "./files.js";
import { type PlacementOptions, Placer } from "./installer.js";
import { Handover, type Outgoing } from "./removal.js";
import type { Site } from "./site.js";
import type { Plan } from "./types.js";

export interface InstallOptions extends SelectionOptions, PlacementOptions {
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
  const hasher = await createHasher();
  const handover = new Handover(site, names, hasher);
  const { draft, ledger, outgoing } = handover;
  for (const name of options.update ? [] : names.filter((pkg) => ledger.records.has(pkg))) {
    draft.problems.push(
      new RinstallError("already-installed", `${name} is already installed`, { hint: "pass --update to replace it" }),
    );
  }

  const claims = await claimsOf(sources, packages, directories, selection, {
    problems: draft.problems,
    skip: site.destdir?.location,
    locate: (path) => draft.disk.locationOf(path),
  });
  const layout = layOut(claims, draft, hasher);

  // An offered NAME.new waits for the decision on NAME. All else goes first, to make room.
  const dropped: [string, Outgoing][] = [];
  outgoing.forEach((file, location) => void (layout.files.has(location) || dropped.push([location, file])));
  const waits = ([location, { entry }]: [string, Outgoing]): boolean =>
    entry.offered === true &&
    layout.files.has(location.slice(0, -OFFER_SUFFIX.length)) &&
    !layout.directories.has(location);
  for (const [location, file] of dropped.filter((item) => !waits(item))) {
    const isNeeded = layout.directories.has(location) || lineageOf(location).some((path) => layout.files.has(path));
    handover.release(location, file, { isNeeded });
  }

  const placer = new Placer(handover, layout, options);
  layout.files.forEach((claim, location) => void place(placer, claim, location));
  for (const [location, file] of dropped.filter(waits))
    if (!placer.offers.has(location)) handover.release(location, file);
  for (const { package: pkg, path } of claims.filter(({ content }) => !content)) {
    draft.ensureDirectory(pkg, path);
    if (options.record !== false) handover.needDirectory(pkg, path);
  }
  if (options.record !== false && site.stateDirectory)
    for (const name of names) handover.needDirectory(name, site.stateDirectory);
  handover.finish();

  draft.warnings.unshift(...spec.warnings);
  draft.notes.push(...selection.notes(directories.values.datarootdir));
  return draft.finish(names);
}
