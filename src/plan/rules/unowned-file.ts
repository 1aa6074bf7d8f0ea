// Files that are in the way and that no record knows: naming their owner, and adopting those that have none.

import { existsSync, readdirSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import { childOf } from "../../os/paths.js";
import type { ClaimMap } from "../claim-map.js";
import type { ExistingFile } from "../disk/existing-file.js";
import type { SystemOwners } from "../disk/system-packages.js";
import type { Planning } from "../planning.js";
import { type FileOptions, type InstallPlanning, refuse } from "./actions.js";

/** Directories that were there before any one program, or would be. */
const STANDARD_DIRECTORY =
  /^(\/[^/]+|\/usr\/local|\/home\/[^/]+)$|\/(\.local|\.config|s?bin|etc|var|games|include|lib(32|64|exec)?|share|src|doc|info|man|man\w|locale|pkgconfig|applications|icons)$/;

/** Asks the package manager only if some file in the way is unowned. A destdir is not the machine's own tree. */
export async function systemOwnersIn(
  planning: Planning,
  claimed: ClaimMap,
  { adopt, env }: FileOptions,
): Promise<SystemOwners> {
  const { disk, ledger, outgoing } = planning;
  const locations: string[] = [];
  for (const [location, claim] of disk.destdir ? [] : claimed.files) {
    const isKnown = outgoing.has(location) || ledger.ownersOf(location).length > 0;
    if (!isKnown && (adopt || !claim.config) && disk.stat(claim.path)?.isDirectory() === false)
      locations.push(location);
  }
  const directories = adopt && !disk.destdir ? adoptableDirectoriesOf(claimed) : [];
  if (locations.length + directories.length === 0) return { owners: new Map() };
  return (await import("../disk/system-packages.js")).systemOwnersOf([...locations, ...directories], env);
}

export function hasNoOwner({ system }: InstallPlanning, location: string): boolean {
  return !system.owners.has(location) && !system.failure;
}

export function isAdoptable(planning: InstallPlanning, { location, local, shipped }: ExistingFile): boolean {
  return hasNoOwner(planning, location) && local.equals(shipped);
}

export function refuseUnowned(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location } = existing;
  const { owners, failure } = planning.system;
  const owner = owners.get(location);
  const force = "--force to replace it, which sets the old file aside";
  if (owner)
    refuse(planning, claim, `belongs to ${owner}`, `choose another prefix, or remove that package, or pass ${force}`);
  else if (failure)
    refuse(planning, claim, `exists, and its owner is unknown, because ${failure}`, `mend that, or pass ${force}`);
  else {
    const adopt = isAdoptable(planning, existing)
      ? "it has the same content, so pass --adopt to make it the package's, or"
      : "pass";
    refuse(planning, claim, "exists, and belongs to no package", `${adopt} ${force}`);
  }
}

/** The directories that an earlier `make install` made for these files alone go with them on uninstall. */
export function adoptDirectories(planning: InstallPlanning): void {
  const { claimed, ledger, outgoing } = planning;
  const adopted = new Set<string>();
  // An rpm package need not list the directories that its files are in.
  const isOurs = (child: string): boolean =>
    adopted.has(child) || outgoing.has(child) || (claimed.files.has(child) && hasNoOwner(planning, child));
  for (const location of adoptableDirectoriesOf(claimed).sort((a, b) => b.length - a.length)) {
    if (!hasNoOwner(planning, location)) continue;
    const children = tolerating([...ABSENT, "EACCES"], () => readdirSync(location))?.map((name) =>
      childOf(location, name),
    );
    if (children?.every(isOurs)) adopted.add(location);
  }
  for (const location of adopted) ledger.created.add(location);
}

function adoptableDirectoriesOf({ directories }: ClaimMap): string[] {
  return [...directories].flatMap(([location, { path }]) =>
    !STANDARD_DIRECTORY.test(path) && existsSync(location) ? location : [],
  );
}
