// The library `rinstall`. What it exports is a promise, so its types are its own and hide the engine's.

import { advise } from "./advice/advise.js";
import { recover as recoverAt, transact } from "./apply/apply.js";
import type { Environment, Scope, VariableValues } from "./dirs/variables.js";
import { RinstallError, toRinstallError } from "./errors.js";
import { addedPathsOf } from "./inspect/added.js";
import { summariesOf } from "./inspect/list.js";
import type { AddedPath, Finding, PackageSummary } from "./inspect/types.js";
import { verify } from "./inspect/verify.js";
import { changesDisk, type Plan as EnginePlan, type Planner } from "./plan/types.js";
import { type OperationView, type VersionView, versionsOf, viewOf } from "./plan/view.js";
import type { Project as EngineProject } from "./source/types.js";
import { openInstallation } from "./verbs/inspect.js";
import { type PackagePlanner, prepareInstall } from "./verbs/install.js";
import { openSource } from "./verbs/open.js";
import { prepareRollback } from "./verbs/rollback.js";
import { directoriesToChange, siteOf } from "./verbs/site.js";
import { prepareUninstall } from "./verbs/uninstall.js";
import type { Upgrade } from "./verbs/upgrade-types.js";

export { type ErrorCode, type Place, RinstallError } from "./errors.js";
export type Operation = OperationView;
export type { AddedPath, Finding, PackageSummary, Upgrade };

export interface LoadOptions {
  /** By default `process.env`. */
  env?: Environment;
  rustDebugTarget?: boolean;
  rustTargetTriple?: string;
  /** The source is an image of `/`, as DESTDIR leaves it. Needs `name`. */
  staged?: boolean;
  /** The package's name, where no install.yml gives it, and its version. */
  name?: string;
  version?: string;
  /** For a guessed release: the programs that become commands, each as PROGRAM or PROGRAM=NAME. */
  bin?: string[];
  /** Values for the packages' own `vars`. */
  set?: Record<string, string>;
  /** Refuse an archive or program with any other SHA-256. */
  sha256?: string;
  /** A glob that chooses among the assets of a release on GitHub. */
  asset?: string;
  /** Aborting stops a download. */
  signal?: AbortSignal;
}

export interface Project {
  readonly packages: readonly string[];
}

export interface SiteOptions {
  /** By default "system" for root or when a system-only directory is given, else "user". */
  scope?: Scope;
  /** Directory variables, as the flags give them. */
  directories?: VariableValues;
  /** The rinstall.yml to read in place of the scope's own, or false for none. */
  config?: string | false;
  /** By default `env.DESTDIR`. */
  destdir?: string;
  /** By default `process.env`. */
  env?: Environment;
}

export interface InstallOptions extends SiteOptions {
  packages?: string[];
  completions?: string[];
  exclude?: string[];
  userExtras?: boolean;
  update?: boolean;
  force?: boolean;
  updateConfig?: boolean;
  mergeConfig?: boolean;
  adopt?: boolean;
  /** False to keep nothing of the old version, as --no-keep does. */
  keep?: boolean;
  /** False to write no record. With a destdir and system scope, that is --packaging. */
  record?: boolean;
}

export interface UninstallOptions extends SiteOptions {
  /** Delete edited files too. */
  force?: boolean;
}

export interface RollbackOptions extends SiteOptions {
  /** Replace files that the package no longer owns. */
  force?: boolean;
}

export interface Plan {
  /** One for each package. */
  readonly versions: readonly Readonly<VersionView>[];
  readonly operations: readonly Readonly<Operation>[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
  /** The commands that bring caches up to date once the plan is applied, each a program's name and its arguments. */
  readonly refresh: readonly (readonly string[])[];
}

export interface ApplyOptions {
  /** Whether to flush to disk. By default yes, except under a destdir. */
  sync?: boolean;
  /** Aborting rolls back, unless the commit point has passed. */
  signal?: AbortSignal;
}

export interface Result {
  changed: boolean;
  warnings: string[];
}

const projects = new WeakMap<Project, EngineProject>();
const planners = new WeakMap<Plan, { plan: EnginePlan; planner: Planner }>();

/** Reads a directory, an archive, a program, a URL or github:OWNER/REPO. Without an install.yml, its layout is guessed. */
export function loadProject(source: string, options: LoadOptions = {}): Promise<Project> {
  return guarded(async () => {
    const opened = await openSource({
      ...options,
      source,
      isStaged: options.staged,
      env: options.env ?? process.env,
      cwd: process.cwd(),
      whileDownloading: (work) => work({ signal: options.signal }),
    });
    const project: Project = { packages: opened.spec.packages.map(({ name }) => name) };
    projects.set(project, opened);
    return project;
  });
}

/** Decides everything that an install would do, and writes nothing. */
export function planInstall(project: Project, options: InstallOptions = {}): Promise<Plan> {
  return publish(options, (site) =>
    prepareInstall(projects.get(project) ?? refuseForeign("project", "loadProject"), site),
  );
}

/** The same for removal. A package is a name, or the path of its record. */
export function planUninstall(packages: readonly string[], options: UninstallOptions = {}): Promise<Plan> {
  return publish(options, (site) => prepareUninstall(packages, site));
}

/** The same for going back to the version before the last update. */
export function planRollback(packages: readonly string[], options: RollbackOptions = {}): Promise<Plan> {
  return publish(options, (site) => prepareRollback(packages, site));
}

export function listPackages(options: SiteOptions = {}): Promise<PackageSummary[]> {
  return guarded(async () => summariesOf((await openInstallation([], located(options))).installation));
}

/**
 * Reads every file of these packages, or of all, and gives those that differ from their record. The array's `added`
 * holds what something else put in a release's own tree.
 */
export function verifyPackages(
  packages: readonly string[] = [],
  options: SiteOptions = {},
): Promise<Finding[] & { readonly added: AddedPath[] }> {
  return guarded(async () => {
    const { installation, packages: named } = await openInstallation(packages, located(options));
    const chosen = installation.orAll(named);
    const findings = await verify(installation, chosen, located(options).env);
    const result = Object.assign(findings, { added: addedPathsOf(installation, chosen) });
    // Not enumerable, so that the result still equals a plain array.
    return Object.defineProperty(result, "added", { enumerable: false });
  });
}

/** Asks where these packages came from, or all, for newer versions. One that cannot be asked is `failed`, and no error. */
export function checkUpgrades(
  packages: readonly string[] = [],
  options: SiteOptions & Pick<ApplyOptions, "signal"> = {},
): Promise<Upgrade[]> {
  return guarded(async () => {
    const { candidates } = await (await import("./verbs/upgrade.js")).findUpgrades(packages, located(options));
    return candidates.map(({ prepare: _, ...upgrade }) => upgrade);
  });
}

/** Finishes or undoes a command that was killed, if there is one. */
export function recover(
  options: SiteOptions & ApplyOptions = {},
): Promise<Result & { recovery?: "undone" | "finished" }> {
  return guarded(async () => {
    const warnings: string[] = [];
    const full = { ...located(options), onWarning: (message: string) => void warnings.push(message) };
    const recovery = await recoverAt(siteOf(await directoriesToChange(full), [], full), full);
    return { changed: recovery !== undefined, recovery, warnings };
  });
}

/** Applies a plan, whole or not at all. It is checked again under the lock, and refused if it no longer holds. */
export function applyPlan(plan: Plan, { sync, signal }: ApplyOptions = {}): Promise<Result> {
  return guarded(async () => {
    const { planner, plan: shown } =
      planners.get(plan) ?? refuseForeign("plan", "planInstall, planUninstall or planRollback");
    const warnings: string[] = [];
    const recheck = async (): Promise<EnginePlan> => {
      const current = await planner.plan();
      if (JSON.stringify(viewOf(current)) === JSON.stringify(viewOf(shown))) return current;
      throw new RinstallError("changed-meanwhile", "files changed after the plan was made", {
        hint: "make a new plan",
      });
    };
    const applied = await transact(
      { site: planner.site, plan: recheck },
      {
        sync,
        signal,
        onWarning: (message) => warnings.push(message),
      },
    );
    return { changed: changesDisk(applied), warnings };
  });
}

function located<Options extends SiteOptions>(options: Options): Options & { cwd: string; env: Environment } {
  return { ...options, cwd: process.cwd(), env: options.env ?? process.env };
}

function publish<Options extends SiteOptions>(
  options: Options,
  prepare: (full: Options & { cwd: string; env: Environment }) => Promise<PackagePlanner>,
): Promise<Plan> {
  return guarded(async () => {
    const full = located(options);
    const planner = await prepare(full);
    const plan = await planner.plan();
    const { warnings, notes, refreshes } = advise(plan, planner.directories, full.env);
    const published: Plan = {
      versions: versionsOf(plan),
      operations: viewOf(plan),
      warnings: [...planner.directories.warnings, ...plan.warnings, ...warnings],
      notes: [...plan.notes, ...notes],
      refresh: refreshes.map(({ command }) => command),
    };
    planners.set(published, { plan, planner });
    return published;
  });
}

function refuseForeign(what: string, maker: string): never {
  throw new RinstallError("usage", `this ${what} did not come from ${maker}`, {
    hint: "pass the very object that it returned",
  });
}

function guarded<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error) => Promise.reject(toRinstallError(error)));
}
