import { readdirSync } from "node:fs";
import { posix, resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { ABSENT, collect, RinstallError, throwIfAny, tolerating } from "../errors.js";
import { suggest } from "../input/suggest.js";
import { lineageOf, withoutTrailingSlash } from "../os/paths.js";
import { Disk } from "../plan/disk/disk.js";
import { type Capture, expandDestination, matchName } from "./destination.js";
import type { Target } from "./dist-file.js";
import { expandHome } from "./environment.js";
import { companionsOf, recordedSourceOf, Slots } from "./slots.js";
import { isIgnoredMatch } from "./snapshot.js";

/** One source behind one link. A target with wildcards has several. */
export interface Deployment {
  target: Target;
  /** Relative to the project. */
  source: string;
  /** Absolute. */
  destination: string;
}

export interface ExpandOptions {
  cwd: string;
  /** With the stacks and defaults in it. */
  env: Environment;
  /** Wildcards match ignored names too. */
  all?: boolean;
  /** Nothing will change, so targets may share a destination. */
  readOnly?: boolean;
  warn(message: string): void;
}

export async function selectTargets(targets: readonly Target[], patterns: readonly string[] = []): Promise<Target[]> {
  const globs = patterns.length > 0 ? await import("../layout/glob/match.js") : undefined;
  const matchers = patterns.map((pattern) => globs?.globOf(pattern).matches);
  const selected = targets.filter(
    ({ name }) => !globs || patterns.includes(name) || matchers.some((matches) => matches?.(name)),
  );
  if (selected.length > 0) return selected;
  const hint =
    patterns[0] && targets.length > 0
      ? suggest(
          patterns[0],
          targets.map(({ name }) => name),
        )
      : 'add one with a "source" and a "destination"';
  throw new RinstallError(
    "not-found",
    patterns.length > 0 ? `no target matches ${patterns.join(" ")}` : "dist.json has no target",
    { hint },
  );
}

export function deploymentsOf(
  targets: readonly Target[],
  project: string,
  { env, cwd, warn, all, readOnly }: ExpandOptions,
): Deployment[] {
  const problems: RinstallError[] = [];
  const slots = new Slots(new Disk());
  const found = targets.flatMap((target) => {
    const matches = matchesOf(project, sourcePatternOf(target));
    if (matches.length === 0) warn(`nothing matches ${target.source}, of the target ${target.name}`);
    return matches.flatMap(({ source, captures, isIgnored }) => {
      if (captures.length > 0 && !/%[1-9]/.test(target.destination)) {
        warn(`${source} is skipped: the destination of ${target.name} has no %1 for the wildcard's text`);
        return [];
      }
      const destinationOf = (stripsSuffix: boolean): string => {
        const path = expandDestination(target.destination, env, captures, stripsSuffix, target.placeOf("destination"));
        return resolve(cwd, expandHome(path, env));
      };
      const usual = collect(problems, () => destinationOf(target.stripSuffix));
      const bare = collect([], () => destinationOf(true));
      return usual === undefined ? [] : { target, source, usual, bare, isIgnored };
    });
  });
  const claimed = new Set(found.map(({ usual }) => usual));
  const deployments = found.flatMap(({ target, source, usual, bare, isIgnored }) => {
    const isDeployed = (path: string): boolean => slots.at(path).versions.length > 0;
    // distman drops the suffix. Its link is continued, unless that belongs to another source.
    const continuesBare =
      bare !== undefined &&
      !claimed.has(bare) &&
      isDeployed(bare) &&
      !slots.at(bare).isForeign &&
      posix.basename(recordedSourceOf(slots.at(bare)) ?? source) === posix.basename(source);
    const wantsUsual = (!continuesBare && (all || !isIgnored)) || isDeployed(usual);
    return [...(wantsUsual ? [usual] : []), ...(continuesBare ? [bare] : [])].map((destination) => ({
      target,
      source,
      destination,
    }));
  });
  throwIfAny([
    ...new Map(problems.map((problem) => [problem.message, problem])).values(),
    ...(readOnly ? [] : overlapsAmong(deployments)),
  ]);
  return deployments;
}

export function sourcePatternOf({ source }: Target): string {
  return withoutTrailingSlash(posix.normalize(source));
}

/** A source without a wildcard is its own match, whether it exists or not. */
function matchesOf(project: string, pattern: string): { source: string; captures: Capture[]; isIgnored: boolean }[] {
  let matches = [{ source: pattern.startsWith("/") ? "/" : "", captures: [] as Capture[], isIgnored: false }];
  for (const segment of pattern.split("/").filter(Boolean)) {
    matches = matches.flatMap(({ source, captures, isIgnored }) => {
      const isLiteral = captures.length === 0 && !segment.includes("*");
      const names = isLiteral
        ? [segment]
        : (tolerating(ABSENT, () => readdirSync(resolve(project, source)).sort()) ?? []);
      return names.flatMap((name) => {
        const more = matchName(segment, name);
        return more
          ? {
              source: posix.join(source, name),
              captures: [...captures, ...more],
              isIgnored: isIgnored || isIgnoredMatch(segment, name),
            }
          : [];
      });
    });
  }
  return matches;
}

function overlapsAmong(deployments: readonly Deployment[]): RinstallError[] {
  const disk = new Disk();
  const byLocation = new Map<string, Deployment>();
  const problems: RinstallError[] = [];
  const refuse = ({ target }: Deployment, message: string): number =>
    problems.push(
      new RinstallError("invalid-destination", message, {
        place: target.placeOf("destination"),
        hint: "give each source a destination of its own",
      }),
    );
  for (const deployment of deployments) {
    const { source, destination } = deployment;
    if (destination === "/" || destination === companionsOf(destination).versionsPath)
      refuse(deployment, `${destination} cannot be a link: the versions are kept there`);
    const other = byLocation.get(disk.locationOf(destination));
    if (other) refuse(deployment, `${other.source} and ${source} both go to ${destination}`);
    byLocation.set(disk.locationOf(destination), deployment);
  }
  for (const deployment of deployments) {
    const outer = lineageOf(deployment.destination)
      .slice(1)
      .map((path) => byLocation.get(disk.locationOf(path)))
      .find(Boolean);
    if (outer) refuse(deployment, `${deployment.destination} lies inside the deployment ${outer.destination}`);
  }
  return problems;
}
