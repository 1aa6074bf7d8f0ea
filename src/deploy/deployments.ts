import { readdirSync } from "node:fs";
import { posix, resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { ABSENT, collect, RinstallError, throwIfAny, tolerating } from "../errors.js";
import { suggest } from "../input/suggest.js";
import { lineageOf, withoutTrailingSlash } from "../paths.js";
import { Disk } from "../plan/disk.js";
import { type Capture, expandDestination, matchName } from "./destination.js";
import type { Target } from "./dist-file.js";

/** One source behind one link. A target with wildcards has several. */
export interface Deployment {
  target: Target;
  /** Relative to the project. */
  source: string;
  /** Absolute. */
  destination: string;
}

export async function selectTargets(targets: readonly Target[], patterns: readonly string[] = []): Promise<Target[]> {
  const globs = patterns.length > 0 ? await import("../layout/glob.js") : undefined;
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
  env: Environment,
  cwd: string,
  warn: (message: string) => void,
): Deployment[] {
  const problems: RinstallError[] = [];
  const deployments = targets.flatMap((target) => {
    const matches = matchesOf(project, sourcePatternOf(target));
    if (matches.length === 0) warn(`nothing matches ${target.source}, of the target ${target.name}`);
    return matches.flatMap(({ source, captures }) => {
      if (captures.length > 0 && !/%[1-9]/.test(target.destination)) {
        warn(`${source} is skipped: the destination of ${target.name} has no %1 for the wildcard's text`);
        return [];
      }
      const destination = collect(problems, () =>
        expandDestination(target.destination, env, captures, target.stripSuffix, target.placeOf("destination")),
      );
      return destination === undefined ? [] : { target, source, destination: resolve(cwd, destination) };
    });
  });
  throwIfAny([
    ...new Map(problems.map((problem) => [problem.message, problem])).values(),
    ...overlapsAmong(deployments),
  ]);
  return deployments;
}

export function sourcePatternOf({ source }: Target): string {
  return withoutTrailingSlash(posix.normalize(source));
}

/** A source without a wildcard is its own match, whether it exists or not. */
function matchesOf(project: string, pattern: string): { source: string; captures: Capture[] }[] {
  let matches = [{ source: pattern.startsWith("/") ? "/" : "", captures: [] as Capture[] }];
  for (const segment of pattern.split("/").filter(Boolean)) {
    matches = matches.flatMap(({ source, captures }) => {
      const isLiteral = captures.length === 0 && !segment.includes("*");
      const names = isLiteral
        ? [segment]
        : (tolerating(ABSENT, () => readdirSync(resolve(project, source)).sort()) ?? []);
      return names.flatMap((name) => {
        const more = matchName(segment, name);
        return more ? { source: posix.join(source, name), captures: [...captures, ...more] } : [];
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
    if (destination === "/" || destination.endsWith("/versions"))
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
