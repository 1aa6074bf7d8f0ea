import { RinstallError, throwIfAny } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { type Planning, startPlanning } from "./planning.js";
import { forgetDisplacedFiles, removeFile } from "./rules/removed-file.js";
import type { Site } from "./site.js";
import { planPrivacy } from "./state/privacy.js";
import { planRecords } from "./state/records.js";
import { discardCopies } from "./state/repair-or-update.js";
import type { Plan } from "./types.js";
export async function planUninstall(site: Site, packages: string[], { force }: { force?: boolean }): Promise<Plan> {
  const planning = await startPlanning(site, packages);
  const { draft, outgoing } = planning;
  assertInstalled(planning);
  forgetDisplacedFiles(planning);
  for (const [location, file] of outgoing) removeFile(planning, location, file, { discardEdits: force });
  planPrivacy(planning, planRecords(planning));
  for (const pkg of packages) discardCopies(planning, pkg);
  return draft.finish(packages, planning.ledger.records);
}

export function assertInstalled({ packages, disk, draft, ledger }: Planning): void {
  const where = disk.show(draft.site.state?.path ?? "");
  throwIfAny(
    packages
      .filter((pkg) => !ledger.records.has(pkg))
      .map((pkg) => notInstalled(pkg, where, [...ledger.records.keys()])),
  );
}

export function notInstalled(pkg: string, stateDirectory: string, installed: readonly string[]): RinstallError {
  return new RinstallError("not-installed", `${pkg} is not installed: ${stateDirectory} has no record of it`, {
    hint:
      didYouMean(pkg, installed) ??
      "pass the scope and directory flags that it was installed with, or the path of its .pkg file",
  });
}
