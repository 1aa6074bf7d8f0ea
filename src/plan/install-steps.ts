import type { Claim, FileClaim } from "../layout/types.js";
import { lineageOf } from "../os/paths.js";
import { Inheritor } from "./access/carry-over.js";
import { mapClaims } from "./claim-map.js";
import { respellingsOf } from "./disk/case-folding.js";
import type { Outgoing, Planning } from "./planning.js";
import type { FileOptions, InstallPlanning } from "./rules/actions.js";
import { OFFER_SUFFIX } from "./rules/config-file.js";
import { planHardLinks } from "./rules/hard-links.js";
import { removeFile } from "./rules/removed-file.js";
import { adoptDirectories, systemOwnersIn } from "./rules/unowned-file.js";
import { needDirectory } from "./state/records.js";

/** Settles what the claims ask for together, before any is compared with the disk. */
export async function startInstalling(
  base: Planning,
  claims: readonly Claim[],
  options: FileOptions,
): Promise<InstallPlanning> {
  const { disk, draft, hasher } = base;
  disk.respell(respellingsOf(claims, base));
  const claimed = mapClaims(claims, draft, hasher);
  const inheritor = new Inheritor(base);
  const system = await systemOwnersIn(base, claimed, options);
  return {
    ...base,
    claimed,
    options,
    inheritor,
    system,
    givenUp: [],
    offers: new Set(),
    unrecorded: new Set(),
    links: new Map(),
    now: Date.now(),
  };
}

/** Plans the way from what is installed to the layout. `planOne` decides on each file that the layout has. */
export function planFiles(
  planning: InstallPlanning,
  claims: readonly Claim[],
  planOne: (claim: FileClaim, location: string) => void,
): void {
  const { packages, claimed, draft, outgoing, options, offers } = planning;
  if (options.adopt) adoptDirectories(planning);
  for (const { path, directoryMode: mode, owner } of claims)
    if (mode !== undefined) draft.directoryAccess.set(path, { mode, owner });

  // An offered NAME.new waits for the decision on NAME. All else goes first, to make room.
  const dropped = [...outgoing].filter(([location]) => !claimed.files.has(location));
  const waits = ([location, { entry }]: [string, Outgoing]): boolean =>
    entry.offered === true &&
    claimed.files.has(location.slice(0, -OFFER_SUFFIX.length)) &&
    !claimed.directories.has(location);
  for (const [location, file] of dropped.filter((item) => !waits(item))) {
    const isNeeded = claimed.directories.has(location) || lineageOf(location).some((path) => claimed.files.has(path));
    removeFile(planning, location, file, { isNeeded });
  }
  for (const [location, claim] of claimed.files) planOne(claim, location);
  for (const [location, file] of dropped.filter(waits)) if (!offers.has(location)) removeFile(planning, location, file);
  planHardLinks(planning);

  for (const { package: pkg, path } of claims.filter(({ content }) => !content)) {
    draft.ensureDirectory(pkg, path);
    if (options.record !== false) needDirectory(planning, pkg, path);
  }
  const { state } = draft.site;
  if (options.record !== false && state) for (const pkg of packages) needDirectory(planning, pkg, state.path);
  planning.inheritor.remarks.sumUp();
}
