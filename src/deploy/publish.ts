import { realpathSync } from "node:fs";
import { basename, resolve } from "node:path";
import { collect, RinstallError, throwIfAny } from "../errors.js";
import { isWithin } from "../os/paths.js";
import { Disk } from "../plan/disk/disk.js";
import { createHasher, type Hasher } from "../record/checksum.js";
import type { Deployment } from "./deployments.js";
import { Repository } from "./git.js";
import { type DeployPlan, DeployPlanBuilder } from "./plan-builder.js";
import type { DeployProject } from "./project.js";
import { companionsOf, formatInfo, nextVersionOf } from "./slots.js";
import { holdsSame, isIgnoredName, type Snapshot, snapshotOf } from "./snapshot.js";
import type { Pipeline } from "./steps/pipeline.js";

const DEFAULT_MAX_VERSIONS = "5";

export interface PublishOptions {
  force?: boolean;
  all?: boolean;
  ignoreMissing?: boolean;
  versionOnly?: boolean;
}

interface Item {
  deployment: Deployment;
  snapshot: Snapshot;
  /** Present until it has run. */
  pipeline?: Pipeline;
}

/** New versions of a project's targets: checked first, then built, then planned. */
export class Publication {
  private constructor(
    private readonly project: DeployProject,
    private readonly options: PublishOptions,
    private readonly repository: Repository | undefined,
    private readonly items: Item[],
  ) {}

  static async of(project: DeployProject, options: PublishOptions): Promise<Publication> {
    const { root, env, deployments, warn } = project;
    const Pipeline = deployments.some(({ target }) => target.steps.length > 0)
      ? (await import("./steps/pipeline.js")).Pipeline
      : undefined;
    const ignoreMissing = options.ignoreMissing || /^(true|1|yes)$/i.test(env.IGNORE_MISSING ?? "");
    const isOwnOutput = ownOutputOf(project);
    const problems: RinstallError[] = [];

    function itemOf(deployment: Deployment): Item | undefined {
      const { target, source, destination } = deployment;
      const path = resolve(root, source);
      const snapshot = snapshotOf(
        path,
        (name, inner) => (!options.all && isIgnoredName(name)) || isOwnOutput.has(inner),
      );
      if (!snapshot && (ignoreMissing || target.ignoreMissing))
        return void warn(`the source ${source} does not exist, and is skipped`);
      const place = target.placeOf("source");
      if (!snapshot)
        throw new RinstallError("missing-source", `the source ${source} does not exist`, {
          place,
          hint: "build it first, or pass --ignore-missing",
        });
      if ([path, realpathSync(path)].some((each) => isWithin(new Disk().locationOf(destination), each))) {
        throw new RinstallError("invalid-destination", `${destination} is, or holds, its own source ${source}`, {
          place,
          hint: "deploy somewhere outside the project",
        });
      }
      return {
        deployment,
        snapshot,
        pipeline:
          Pipeline && target.steps.length > 0 ? new Pipeline(deployment, { project: root, env, warn }) : undefined,
      };
    }

    const items = deployments.flatMap((deployment) => collect(problems, () => itemOf(deployment)) ?? []);
    const repository = await Repository.at(root, env);
    if (!repository) warn(`${root} is not a git repository, so versions get no commit hash`);
    else if (!options.force) collect(problems, () => repository.check(project, options.all === true))?.forEach(warn);
    throwIfAny(problems);
    return new Publication(project, options, repository, items);
  }

  get hasSteps(): boolean {
    return this.items.some(({ pipeline }) => pipeline);
  }

  /** Runs every pipeline. Their output lies under `scratch` until the plan has been applied. */
  async build(scratch: string, signal: AbortSignal | undefined): Promise<void> {
    for (const item of this.items) {
      const output = await item.pipeline?.run(item.snapshot, scratch, signal);
      if (output) item.snapshot = snapshotOf(output, (name) => !this.options.all && isIgnoredName(name)) as Snapshot;
      item.pipeline = undefined;
    }
  }

  async plan(): Promise<DeployPlan> {
    const { project, options, repository } = this;
    const deploy = new DeployPlanBuilder(project.site, options.force === true);
    const hash = repository?.hash;
    const limit = matchLimitOf(project);
    let hasher: Hasher | undefined;
    for (const { deployment, snapshot, pipeline } of this.items) {
      const slot = deploy.slots.at(deployment.destination);
      // Until its steps have run, nobody knows what a target will hold.
      const candidates = (options.force || pipeline || limit === 0 ? [] : slot.versions.slice(-limit)).filter(
        (version) => !hash || deployment.target.matchesContentOnly || version.hash?.startsWith(hash),
      );
      if (candidates.length > 0) hasher ??= await createHasher();
      const match = candidates.findLast(({ path }) => holdsSame(path, snapshot, hasher as Hasher));
      const version = match ?? nextVersionOf(slot, hash);
      const movesLink = !options.versionOnly && version !== slot.linked;
      if (!match) deploy.addVersion(deployment, version, snapshot);
      if (movesLink) deploy.link(deployment, slot, version, () => this.infoOf(deployment));
      deploy.tell(
        deployment,
        !match ? "updated" : movesLink ? "relinked" : "unchanged",
        version.path,
        snapshot.isDirectory,
        slot.versions.length === 0,
      );
    }
    if (this.hasSteps)
      deploy.draft.notes.push("a dry run runs no step, so a target with a pipeline may turn out unchanged");
    return deploy.finish();
  }

  private infoOf({ source }: Deployment): string {
    const { origin = this.project.root, branch = "", hash = "" } = this.repository ?? {};
    return formatInfo({
      name: basename(origin.replaceAll(":", "/"), ".git"),
      origin,
      branch,
      commit: hash,
      source,
      author: this.project.author,
    });
  }
}

/** How many of the newest versions may match. */
function matchLimitOf({ env }: DeployProject): number {
  const text = env.MAX_VERSIONS?.trim() || DEFAULT_MAX_VERSIONS;
  if (/^\d+$/.test(text)) return Number(text);
  throw new RinstallError("invalid-input", `MAX_VERSIONS is "${text}"`, { hint: "set it to a whole number" });
}

/** A source of "." must not swallow the deployments, if they are made inside the project. */
function ownOutputOf({ deployments, site, root }: DeployProject): Set<string> {
  const disk = new Disk();
  const paths = deployments.flatMap(({ destination }) => [destination, ...Object.values(companionsOf(destination))]);
  return new Set(
    [...paths, site.state?.path as string].map((path) => disk.locationOf(path)).filter((path) => isWithin(root, path)),
  );
}
