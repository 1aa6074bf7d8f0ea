// What a terminal shows of a plan: what is folded, and what never is.
import { isWithin, parentOf } from "../../os/paths.js";
import type { Operation, Plan } from "../../plan/types.js";
import { depthOf, type Fold, foldByDirectory } from "./fold.js";

const MOST_LINES = 40;
/** With its commands and notes, an ordinary release then fits a screen of 24 lines. */
const MOST_FOLDS = 10;
const FEWEST_FOLDS = 4;
const FOLDED_ACTIONS: readonly Operation["action"][] = ["install", "remove", "adopt"];

/** One line. */
export type Row = Operation | Fold<Operation>;

/** Directories come and go unannounced. */
export function listedOperationsOf({ operations }: Pick<Plan, "operations">): Operation[] {
  return operations.filter(({ action, isHidden }) => !isHidden && action !== "mkdir" && action !== "rmdir");
}

/** The folds come first, which leaves what calls for a look next to the prompt. A short plan has none. */
export function outlineOf(
  plan: Pick<Plan, "operations" | "packages" | "configuration" | "site">,
  commandDirectories: ReadonlySet<string>,
): Row[] {
  const { packages, configuration, site } = plan;
  const listed = listedOperationsOf(plan);
  if (packages.length + listed.length <= MOST_LINES) return listed;
  const mustShow = ({ action, path, location }: Operation): boolean =>
    !FOLDED_ACTIONS.includes(action) ||
    configuration.has(location) ||
    commandDirectories.has(parentOf(path.slice(site.destdir?.typed.length))) ||
    (site.state !== undefined && isWithin(site.state.location, location));
  const shown = listed.filter(mustShow);
  // Each package has a heading, and perhaps a line for the commands that stay.
  const left = MOST_LINES - shown.length - 2 * packages.length;
  // A package's own directory, such as lib/NAME, is one below bindir. Its parts are of interest, but theirs are not.
  const [bindir = "/"] = commandDirectories;
  const folds = foldByDirectory(
    listed.filter((operation) => !mustShow(operation)),
    Math.max(FEWEST_FOLDS, Math.min(left, MOST_FOLDS + packages.length)),
    depthOf((site.destdir?.typed ?? "") + bindir) + 1,
  );
  return [...folds, ...shown];
}
