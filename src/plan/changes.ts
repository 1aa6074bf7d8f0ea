import type { Claim } from "../layout/types.js";
import { lineageOf } from "../paths.js";
import { OFFER_SUFFIX } from "./config.js";
import { planFile } from "./files.js";
import { planHardLinks } from "./links.js";
import type { InstallPlanning } from "./moves.js";
import type { Outgoing } from "./planning.js";
import { needDirectory, planRecords } from "./records.js";
import { forgetDisplacedFiles, removeFile } from "./removal.js";
import { adoptDirectories } from "./strangers.js";

/** Plans the way from what is installed to the layout. */
export function planChanges(planning: InstallPlanning, claims: readonly Claim[]): void {
  const { packages, layout, draft, outgoing, options, offers } = planning;
  forgetDisplacedFiles(planning);
  if (options.adopt) adoptDirectories(planning);
  for (const { path, directoryMode: mode, owner } of claims)
    if (mode !== undefined) draft.directoryAccess.set(path, { mode, owner });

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
  planHardLinks(planning);

  for (const { package: pkg, path } of claims.filter(({ content }) => !content)) {
    draft.ensureDirectory(pkg, path);
    if (options.record !== false) needDirectory(planning, pkg, path);
  }
  const { state } = draft.site;
  if (options.record !== false && state) for (const pkg of packages) needDirectory(planning, pkg, state.path);
  planRecords(planning);
  draft.notes.push(...planning.access.notes());
}
