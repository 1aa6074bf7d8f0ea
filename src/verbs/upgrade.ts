// Asking where each package came from whether there is a newer version, and installing that as the first was installed.

import type { VariableValues } from "../dirs/variables.js";
import { hasCode, RinstallError, toRinstallError } from "../errors.js";
import { sideBySide } from "../os/side-by-side.js";
import type { Site } from "../plan/site.js";
import type { Choices, Origin, PackageDetails } from "../record/model.js";
import { compareVersions } from "../record/versions.js";
import { fetchSource } from "../source/fetch.js";
import { chooseAsset } from "../source/github/choose-asset.js";
import { fetchRelease } from "../source/github/fetch-release.js";
import { type Release, releaseOf } from "../source/github/releases.js";
import { standingOf } from "../source/github/standing.js";
import type { Fetched, FetchOptions, Project } from "../source/types.js";
import { openInstallation } from "./inspect.js";
import { type PackagePlanner, prepareInstall } from "./install.js";
import { openFetched } from "./open.js";
import type { SiteOptions } from "./site.js";
import type { Upgrade } from "./upgrade-types.js";

/** GitHub counts many requests at once as abuse. */
const LANES = 8;

export interface Candidate extends Upgrade {
  /** If it is `newer`: downloads what is still needed. */
  prepare?(how: Pick<FetchOptions, "whileDownloading"> & { mergeConfig?: boolean }): Promise<PackagePlanner>;
}

type Options = SiteOptions & { signal?: AbortSignal };
type Remote = PackageDetails & { source: Origin; choices: Choices };
type Finding = Omit<Candidate, "package" | "installed">;

/** For these packages, or for all. A failure is that package's alone. */
export async function findUpgrades(
  words: readonly string[],
  options: Options,
): Promise<{ candidates: Candidate[]; warnings: string[]; site: Site }> {
  const { installation, packages } = await openInstallation(words, options);
  const records = installation.recordsOf(words.length > 0 ? packages : installation.packages);
  const asker = new Asker(installation.site, options);
  const candidates = await sideBySide(records, LANES, async ([name, { details }]): Promise<Candidate> => {
    const finding =
      obstacleTo(details, installation.site) ?? (await asker.ask(name, details as Remote).catch(failureOf));
    return { package: name, installed: details.version, ...finding };
  });
  return { candidates, site: installation.site, warnings: words.length > 0 ? [] : installation.warnings };
}

export function failureOf(cause: unknown): Pick<Upgrade, "status" | "reason" | "error"> {
  if (hasCode(cause, "interrupted")) throw cause;
  const error = toRinstallError(cause);
  return { status: "failed", reason: error.message, error };
}

function obstacleTo({ source, choices }: PackageDetails, { destdir }: Site): Finding | undefined {
  if (source?.type === "directory" || source?.type === "archive")
    return {
      status: "local",
      reason: `it came from a ${source.type === "archive" ? "file" : "directory"}, which cannot be asked`,
    };
  if (destdir) return { status: "unknown", reason: "nothing is upgraded under a destdir" };
  if (!source || !choices)
    return {
      status: "unknown",
      reason: "its record does not say how it was installed; install it once more, with --update",
    };
  if (choices.pin)
    return { status: "pinned", reason: `it was installed with ${choices.pin === "tag" ? "a tag" : "--sha256"}` };
  if (choices.lacksAddress)
    return { status: "unknown", reason: "its URL had a password or a query, which is not stored" };
  return undefined;
}

/** Packages that came from one place share one request. */
class Asker {
  private readonly releases = new Map<string, Promise<Release>>();
  private readonly downloads = new Map<string, Promise<Fetched>>();

  constructor(
    private readonly site: Site,
    private readonly options: Options,
  ) {}

  ask(name: string, details: Remote): Promise<Finding> {
    return details.source.github ? this.askGithub(name, details) : this.askUrl(name, details);
  }

  private async askGithub(name: string, details: Remote): Promise<Finding> {
    const { cwd, env, signal } = this.options;
    const { source, choices } = details;
    const { api, repository } = source.github as NonNullable<Origin["github"]>;
    const release = await once(this.releases, `${api} ${repository}`, () =>
      releaseOf({ api, repository }, { env, signal }),
    );
    const newest = release.version ?? release.tag;
    const standing = standingOf(source, release, () => chooseAsset(release, choices.asset));
    if (standing.status !== "newer") return { ...standing, newest };
    if (source.layout && (compareVersions(release.version, details.version) ?? 0) < 0)
      return { status: "current", newest, reason: "the latest release is a lower version" };
    chooseAsset(release, choices.asset);
    const prepare: Candidate["prepare"] = async ({ whileDownloading, mergeConfig }) => {
      const fetch = (): Promise<Fetched> => fetchRelease(release, { cwd, env, asset: choices.asset, whileDownloading });
      const fetched = await once(this.downloads, `${api} ${repository} ${choices.asset}`, fetch);
      return this.prepare(name, details, await this.open(name, details, fetched, true), mergeConfig);
    };
    return { status: "newer", newest, prepare };
  }

  /** Only its content can tell, so this downloads. */
  private async askUrl(name: string, details: Remote): Promise<Finding> {
    const { cwd, env, signal } = this.options;
    const { location, sha256 } = details.source;
    const fetch = (): Promise<Fetched> =>
      fetchSource(location, { cwd, env, whileDownloading: (work) => work({ signal }) });
    const fetched = await once(this.downloads, location, fetch);
    if ((await fetched.origin).sha256 === sha256) return { status: "current", newest: details.version };
    const project = await this.open(name, details, { ...fetched, notes: [] }, false);
    const newest = versionIn(project, name);
    if ((compareVersions(newest, details.version) ?? 0) < 0)
      return { status: "current", newest, reason: "its URL now has a lower version" };
    return {
      status: "newer",
      newest,
      reason: "its content has changed",
      prepare: ({ mergeConfig }) => this.prepare(name, details, project, mergeConfig),
    };
  }

  private async open(
    name: string,
    { source, choices, values }: Remote,
    fetched: Fetched,
    willApply: boolean,
  ): Promise<Project> {
    const { cwd, env } = this.options;
    const isStaged = source.layout === "staged";
    const how = { cwd, env, willApply, isStaged, source: source.location, asset: choices.asset, bin: source.bin };
    const project = await openFetched(fetched, { ...how, name: source.layout && name });
    const { vars } = project.spec.packages.find((pkg) => pkg.name === name) ?? {};
    for (const [key, text] of Object.entries(values ?? {})) {
      if (vars?.has(key)) vars.set(key, { text });
      else project.spec.warnings.push(`${name} no longer has the var ${key}, so the value from --set is dropped`);
    }
    return project;
  }

  private async prepare(
    name: string,
    details: Remote,
    project: Project,
    mergeConfig?: boolean,
  ): Promise<PackagePlanner> {
    const { cwd, env, onWarning } = this.options;
    const { scope, directories, completions, exclude, userExtras, keep } = details.choices;
    const lost = details.set?.find((key) => details.values?.[key] === undefined);
    if (lost !== undefined)
      throw new RinstallError("not-found", `the value that ${name} got from --set ${lost} cannot be read`, {
        hint: "upgrade as the user who installed it, or install it again with --update",
      });
    const version = versionIn(project, name);
    if ((compareVersions(version, details.version) ?? 0) < 0)
      throw new RinstallError(
        "conflict",
        `the newest release of ${name} calls itself ${version}, which is lower than ${details.version}`,
        {
          hint: "to take it all the same, install it with --update",
        },
      );
    const where = { cwd, env, onWarning, scope, directories: directories as VariableValues, config: false as const };
    const planner = await prepareInstall(project, {
      ...where,
      packages: [name],
      completions,
      exclude,
      userExtras,
      keep,
      mergeConfig,
      update: true,
    });
    if (planner.site.state?.location === this.site.state?.location) return planner;
    throw new RinstallError(
      "conflict",
      `the record of ${name} has moved since it was written to ${planner.site.state?.path}`,
      {
        hint: "install it again, with --update",
      },
    );
  }
}

function versionIn({ spec }: Project, name: string): string | undefined {
  return spec.packages.find((pkg) => pkg.name === name)?.version;
}

function once<T>(known: Map<string, T>, key: string, make: () => T): T {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as T;
}
