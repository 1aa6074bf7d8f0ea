import type { Directories } from "../dirs/resolve.js";
import { RinstallError } from "../errors.js";
import { layOutProject } from "../layout/layout.js";
import { type SelectionOptions, selectPackages } from "../layout/selection.js";
import { type Choices, isUpgradable, type Origin } from "../record/model.js";
import type { Project } from "../source/types.js";
import type { Package } from "../spec/model.js";
import { warnOfAddedFiles } from "./disk/added-files.js";
import { planFiles, startInstalling } from "./install-steps.js";
import { type Planning, startPlanning } from "./planning.js";
import type { FileOptions } from "./rules/actions.js";
import { planFile } from "./rules/claimed-file.js";
import { warnOfMovedEdits, warnOfReopenedConfig } from "./rules/moved-config.js";
import { forgetDisplacedFiles } from "./rules/removed-file.js";
import type { Site } from "./site.js";
import { droppedChoicesOf } from "./state/choices.js";
import { installTimeNow } from "./state/records.js";
import { planState } from "./state/repair-or-update.js";
import type { Plan } from "./types.js";

export interface InstallOptions extends SelectionOptions, FileOptions {
  update?: boolean;
  mergeConfig?: boolean;
  /** For the record, if the source can be asked for a newer version. */
  choices?: Choices;
  /** A staged tree that is no source. By default the destdir. */
  skip?: string;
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
  const { disk, draft, ledger } = base;
  for (const name of options.update ? [] : names.filter((pkg) => ledger.records.has(pkg))) {
    draft.problems.push(
      new RinstallError("already-installed", `${name} is already installed`, {
        hint: `pass --update to replace it${project.guess?.bin ? ", or --name to have both" : ""}`,
      }),
    );
  }

  draft.warnings.unshift(...project.spec.warnings);
  draft.notes.push(...(project.notes ?? []));
  const locate = (path: string): string => disk.locationOf(path);
  const { env, completions, exclude, userExtras } = options;
  const selection = { packages: options.packages, completions, exclude, userExtras };
  const where = { env, destdir: site.destdir?.location, skip: options.skip, locate };
  const claims = await layOutProject(project, directories, { ...selection, ...where }, draft);
  const planning = await startInstalling(base, claims, options);
  if (options.mergeConfig)
    planning.merge = await (await import("./merge/merge-config.js")).mergerFor(planning, project.sources);
  for (const pkg of options.record === false ? [] : packages) describe(base, pkg, project.origin, options.choices);
  planning.givenUp = forgetDisplacedFiles(planning);
  planFiles(planning, claims, (claim, location) => planFile(planning, claim, location));
  warnOfMovedEdits(planning);
  warnOfReopenedConfig(planning);
  warnOfAddedFiles(planning);
  await planState(planning);
  for (const { name, version } of packages) draft.incoming.set(name, version);
  draft.markConfiguration(planning.claimed.files, planning.offers);
  return draft.finish(names, ledger.records);
}

function describe(
  { disk, draft, ledger }: Planning,
  { name, version, vars }: Package,
  source: Origin | undefined,
  choices: Choices | undefined,
): void {
  const set = [...(vars ?? [])].flatMap(([key, { place }]) => (place ? [] : key));
  // A staged record travels to other machines, and must be the same from every build.
  const local = disk.destdir ? {} : { installed: installTimeNow(), source, choices };
  ledger.open(name).details = { version, ...local, set: set.length > 0 ? set : undefined };
  // A secret is stored only where an upgrade will need it.
  if (choices && isUpgradable(choices) && !disk.destdir && set.length > 0)
    ledger.open(name).details.values = Object.fromEntries(set.map((key) => [key, vars?.get(key)?.text as string]));
  if (version && choices && isUpgradable(choices) && choices.asset?.includes(version))
    draft.warnings.push(`--asset will match no later release; for an upgrade to work, write * in place of ${version}`);
  const old = ledger.records.get(name)?.details;
  draft.warnings.push(...droppedChoicesOf(name, old?.choices, choices));
  for (const key of old?.set?.filter((each) => vars?.has(each) && !set.includes(each)) ?? [])
    draft.warnings.push(`${name} was installed with --set ${key}=...; pass that again, or ${key} gets its default`);
  if (version !== undefined && old?.version !== undefined && version !== old.version)
    draft.notes.push(`${name} goes from ${old.version} to ${version}`);
  if (old?.source?.layout === "staged" && source?.layout === "guessed")
    draft.warnings.push(
      `${name} was installed from a staged tree, but now its layout is guessed; did you mean --staged?`,
    );
}
