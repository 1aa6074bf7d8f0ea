import { nameOf, parentOf } from "../../os/paths.js";
import { printable, someOf } from "../../os/printable.js";
import { changesDisk, type Operation, type Plan, recordWrittenBy, type VersionChange } from "../../plan/types.js";
import { versionsOf, viewOf } from "../../plan/view.js";
import { listedOperationsOf, outlineOf, type Row } from "./outline.js";
import type { RefreshOutcome } from "./refresh.js";
import type { Colour, Paint, Terminal } from "./terminal.js";

type Verb = [dry: string, real: string, colour: Colour];

/** The words for a dry run and a real one. */
const VERBS: Partial<Record<Operation["action"], Verb>> = {
  install: ["Would install", "Installing", "green"],
  merge: ["Would merge", "Merging", "cyan"],
  record: ["Would install", "Installing", "green"],
  "update-record": ["Would update", "Updating", "green"],
  remove: ["Would remove", "Removing", "red"],
  "skip-config": ["Would skip config", "Skipping config", "yellow"],
  keep: ["Would keep edited", "Keeping edited", "yellow"],
  adopt: ["Would adopt", "Adopting", "cyan"],
  "set-aside": ["Would set aside", "Setting aside", "yellow"],
  restore: ["Would restore", "Restoring", "cyan"],
};

interface Manner {
  applied: boolean;
  isVerbose: boolean;
  /** Final paths. */
  commandDirectories: ReadonlySet<string>;
}

export function reportPlan(terminal: Terminal, plan: Plan, refreshes: readonly RefreshOutcome[], manner: Manner): void {
  const { applied } = manner;
  terminal.report(
    () => linesOf(terminal, plan, manner),
    () => ({
      changed: applied && changesDisk(plan),
      dryRun: !applied,
      packages: plan.packages,
      versions: versionsOf(plan),
      operations: viewOf(plan),
      warnings: [...terminal.warnings, ...plan.warnings],
      notes: plan.notes,
      refresh: refreshes.map(({ command, result }) => ({ command, result })),
    }),
  );
  // Even a quiet run says where a user's file went.
  for (const operation of terminal.quiet && applied ? plan.operations : []) {
    if (operation.action === "set-aside") terminal.warn(`${operation.source} is set aside as ${operation.path}`);
  }
}

/** The lines of a plan name only files, so nothing else in a dry run would show these. */
export function emptyDirectoryNotesOf({ operations }: Plan): string[] {
  const filled = new Set(operations.map(({ location }) => parentOf(location)));
  const empty = operations.filter(({ action, location }) => action === "mkdir" && !filled.has(location));
  return empty.length > 0 ? [`new empty directories: ${someOf(empty.map(({ path }) => path))}`] : [];
}

/** A pipe gets a line for each file and no version: scripts read those lines. */
function* linesOf({ paintOut, isShown }: Terminal, plan: Plan, manner: Manner): Generator<string> {
  const { applied, isVerbose, commandDirectories } = manner;
  const rows: Row[] = isShown && !isVerbose ? outlineOf(plan, commandDirectories) : listedOperationsOf(plan);
  const sections = new Map(plan.packages.map((pkg): [string, Row[]] => [pkg, []]));
  // What concerns a package that was not named goes under the last heading.
  const last = [...sections.values()].at(-1);
  for (const row of rows) (sections.get(firstOf(row).package) ?? last)?.push(row);
  for (const change of plan.versions) {
    const section = sections.get(change.package) ?? [];
    yield paintOut("bold", printable(`>>> Package ${change.package}${isShown ? describeChange(change) : ""}`));
    for (const row of section) yield lineOf(row, applied, paintOut);
    const staying = section.some((row) => "steps" in row) ? stayingCommandsOf(plan, change.package, manner) : [];
    if (staying.length > 0) yield `${applied ? "Keeping" : "Would keep"} commands: ${printable(staying.join(", "))}`;
  }
}

function describeChange({ old, new: next, isUpdate }: VersionChange): string {
  if (isUpdate && old !== next) return ` ${old ?? "(no version)"} -> ${next ?? "(no version)"}`;
  const version = next ?? old;
  return version === undefined ? "" : ` ${version}`;
}

function firstOf(row: Row): Operation {
  return "steps" in row ? (row.steps[0] as Operation) : row;
}

function lineOf(row: Row, applied: boolean, paint: Paint): string {
  const [dry, real, colour] = VERBS[firstOf(row).action] as Verb;
  return `${paint(colour, applied ? real : dry)} ${printable(objectOf(row))}`;
}

function objectOf(row: Row): string {
  if (!("steps" in row)) return "source" in row && row.source !== undefined ? `${row.source} -> ${row.path}` : row.path;
  const { steps, directory, isDeep } = row;
  if (steps.length === 1) return firstOf(row).path;
  const replaced = steps.filter((step) => "replaces" in step && step.replaces !== undefined).length;
  const detail = replaced === 0 ? "" : ` (${replaced === steps.length ? "all" : replaced} replaced)`;
  return `${steps.length} files ${isDeep ? "under" : "in"} ${directory}${detail}`;
}

/** An update seldom touches the links to a release's programs, and so no operation names them. */
function stayingCommandsOf({ operations, site }: Plan, pkg: string, { commandDirectories }: Manner): string[] {
  const own = operations.filter((operation) => operation.package === pkg);
  const named = new Set(
    listedOperationsOf({ operations: own }).map(({ path }) => path.slice(site.destdir?.typed.length)),
  );
  return (recordWrittenBy(own)?.entries ?? [])
    .filter(({ path }) => commandDirectories.has(parentOf(path)) && !named.has(path))
    .map(({ path }) => nameOf(path));
}
