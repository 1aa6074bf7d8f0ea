// Folds a long plan by directory. It knows nothing of the disk or the terminal.
import { isWithin, parentOf } from "../../os/paths.js";

interface Foldable {
  action: string;
  package: string;
  /** Absolute, or relative if a destdir was given so. */
  path: string;
}

/** Steps with one action and one package. */
export interface Fold<Step> {
  /** The deepest that holds them all. */
  directory: string;
  steps: Step[];
  /** Some are in subdirectories. */
  isDeep: boolean;
}

/**
 * Puts each step in one fold, with as much detail as `room` folds allow: shallow directories open first, and of
 * those the fullest. None opens that is deeper than `deepest`. It takes more than `room` only if there are more pairs
 * of action and package than that.
 */
export function foldByDirectory<Step extends Foldable>(
  steps: readonly Step[],
  room: number,
  deepest: number,
): Fold<Step>[] {
  const folds = groupsOf(steps, (step) => `${step.action} ${step.package}`).map(foldOf);
  const untried = [...folds];
  while (untried.length > 0) {
    untried.sort((a, b) => depthOf(b.directory) - depthOf(a.directory) || a.steps.length - b.steps.length);
    const fold = untried.pop() as Fold<Step>;
    if (depthOf(fold.directory) > deepest) break;
    const groups = childrenOf(fold);
    if (groups.length === 1 || folds.length - 1 + groups.length > room) continue;
    const parts = groups.map(foldOf).sort((a, b) => (a.directory < b.directory ? -1 : 1));
    folds.splice(folds.indexOf(fold), 1, ...parts);
    untried.push(...parts);
  }
  return folds;
}

/** The steps in each subdirectory, and those in the directory itself. */
function childrenOf<Step extends Foldable>({ directory, steps }: Fold<Step>): Step[][] {
  return groupsOf(steps, ({ path }) => path.slice(0, path.indexOf("/", directory.length + 1) + 1));
}

function foldOf<Step extends Foldable>(steps: Step[]): Fold<Step> {
  let directory = parentOf((steps[0] as Step).path);
  for (const { path } of steps) {
    while (directory.lastIndexOf("/") >= 0 && !isWithin(directory, parentOf(path))) directory = parentOf(directory);
  }
  return { directory, steps, isDeep: steps.some(({ path }) => parentOf(path) !== directory) };
}

export function depthOf(directory: string): number {
  return directory.split("/").length;
}

function groupsOf<Step>(steps: readonly Step[], keyOf: (step: Step) => string): Step[][] {
  const groups = new Map<string, Step[]>();
  for (const step of steps) {
    const key = keyOf(step);
    if (!groups.get(key)?.push(step)) groups.set(key, [step]);
  }
  return [...groups.values()];
}
