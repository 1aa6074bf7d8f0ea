import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import type { DeployPlan, Outcome } from "../../deploy/plan-builder.js";
import type { Standing } from "../../deploy/show.js";
import type { Environment } from "../../dirs/variables.js";
import { systemError } from "../../errors.js";
import { printable } from "../../os/printable.js";
import { changesDisk } from "../../plan/types.js";
import { viewOf } from "../../plan/view.js";
import type { Terminal } from "./terminal.js";

const LOG_LEVELS = { DEBUG: 10, INFO: 20, WARNING: 30, ERROR: 40, CRITICAL: 50 };

const arrowOf = ({ source, type }: Pick<Outcome, "source" | "type">, to: string): string =>
  `${source} =${type[0]}> ${to}`;

/** distman's own lines, which scripts read. */
export function linesOf(outcome: Outcome): string[] {
  const { result, path, destination, first } = outcome;
  if (result === "deleted") return [`Deleted: ${path}`];
  const labels = { updated: ["Updated"], relinked: ["Match", "Updated"], unchanged: ["Unchanged"] }[result];
  return [
    ...(first ? [`Initializing: ${destination}`] : []),
    ...labels.map((label) => `${label}: ${arrowOf(outcome, path)}`),
  ];
}

export function reportDeployment(terminal: Terminal, plan: DeployPlan, applied: boolean): void {
  const painted = (line: string): string =>
    printable(line).replace(/^(Updated|Deleted):/, (label) =>
      terminal.paintOut(label === "Updated:" ? "green" : "red", label),
    );
  terminal.report(
    () => plan.outcomes.flatMap(linesOf).map(painted),
    () => ({
      changed: applied && changesDisk(plan),
      dryRun: !applied,
      targets: plan.outcomes,
      operations: viewOf(plan),
      warnings: [...terminal.warnings, ...plan.warnings],
      notes: plan.notes,
    }),
  );
}

export function reportStandings(terminal: Terminal, standings: readonly Standing[], verbosity: number): void {
  const lines = standings.flatMap((standing) => [
    standing.link === undefined ? `Missing: ${standing.destination}` : arrowOf(standing, standing.link),
    ...(standing.info ?? []).map((line) => `    ${line}`),
    ...(verbosity > 0 ? standing.versions : []).flatMap(({ number, path, modified, commit }) => [
      `${number}: ${path} - ${modified}`,
      ...(commit ? [`    ${commit}`] : []),
    ]),
  ]);
  terminal.answer(
    () => lines.map(printable),
    () => ({ targets: standings, warnings: terminal.warnings }),
  );
}

/** Adds to distman.log, if LOG_DIR asks for one. A log that cannot be written does not fail a deployment. */
export function writeLog(
  terminal: Terminal,
  { LOG_DIR, LOG_LEVEL = "" }: Environment,
  entries: [level: keyof typeof LOG_LEVELS, message: string][],
): void {
  const least = LOG_LEVELS[LOG_LEVEL.toUpperCase() as keyof typeof LOG_LEVELS] ?? Number(LOG_LEVEL);
  const lines = entries
    .filter(([level]) => !(LOG_LEVELS[level] < least))
    .map(([level, message]) => `${new Date().toISOString()} ${level} ${printable(message)}\n`);
  if (!LOG_DIR || lines.length === 0) return;
  try {
    mkdirSync(LOG_DIR, { recursive: true });
    appendFileSync(join(LOG_DIR, "distman.log"), lines.join(""));
  } catch (error) {
    terminal.warn(systemError(`write the log in ${LOG_DIR}`, error).message);
  }
}
