import { parentOf } from "../../os/paths.js";
import { printable, someOf } from "../../os/printable.js";
import { changesDisk, type Operation, type Plan } from "../../plan/types.js";
import { viewOf } from "../../plan/view.js";
import type { RefreshOutcome } from "./refresh.js";
import type { Colour, Terminal } from "./terminal.js";

/** The words for a dry run and a real one. Directories come and go unannounced. */
const VERBS: Partial<Record<Operation["action"], [dry: string, real: string, colour: Colour]>> = {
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

export function reportPlan(
  terminal: Terminal,
  plan: Plan,
  applied: boolean,
  refreshes: readonly RefreshOutcome[],
): void {
  terminal.report(
    () => linesOf(terminal, plan, applied),
    () => ({
      changed: applied && changesDisk(plan),
      dryRun: !applied,
      packages: plan.packages,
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

function* linesOf({ paintOut }: Terminal, { packages, operations }: Plan, applied: boolean): Generator<string> {
  let next = 0;
  for (const [index, pkg] of packages.entries()) {
    yield paintOut("bold", `>>> Package ${printable(pkg)}`);
    const isLast = index === packages.length - 1;
    for (; next < operations.length; next++) {
      const operation = operations[next] as Operation;
      if (operation.package !== pkg && !isLast) break;
      const verb = VERBS[operation.action];
      const source = "source" in operation && operation.source !== undefined ? `${operation.source} -> ` : "";
      if (verb && !operation.isHidden)
        yield `${paintOut(verb[2], verb[applied ? 1 : 0])} ${printable(source + operation.path)}`;
    }
  }
}
