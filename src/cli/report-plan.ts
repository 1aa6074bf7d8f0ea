import type { Operation, Plan } from "../plan/types.js";
import { printable, type Terminal } from "./terminal.js";

/** The words for a dry run and a real one. Directories come and go unannounced. */
const VERBS: Partial<Record<Operation["action"], [string, string]>> = {
  install: ["Would install", "Installing"],
  record: ["Would install", "Installing"],
  "update-record": ["Would update", "Updating"],
  remove: ["Would remove", "Removing"],
  "skip-config": ["Would skip config", "Skipping config"],
  keep: ["Would keep edited", "Keeping edited"],
  "set-aside": ["Would set aside", "Setting aside"],
  restore: ["Would restore", "Restoring"],
};

export function reportPlan(terminal: Terminal, plan: Plan, applied: boolean): void {
  const lines: string[] = [];
  let next = 0;
  for (const [index, pkg] of plan.packages.entries()) {
    lines.push(`>>> Package ${printable(pkg)}`);
    const isLast = index === plan.packages.length - 1;
    for (; next < plan.operations.length; next++) {
      const operation = plan.operations[next] as Operation;
      if (operation.package !== pkg && !isLast) break;
      const verb = VERBS[operation.action]?.[Number(applied)];
      const source = "source" in operation && operation.source !== undefined ? `${operation.source} -> ` : "";
      if (verb) lines.push(`${verb} ${printable(source + operation.path)}`);
      // Even a quiet run says where a user's file went.
      if (operation.action === "set-aside" && terminal.quiet)
        terminal.warn(`${verb?.toLowerCase()} ${source}${operation.path}`);
    }
  }
  terminal.report(lines);
  for (const warning of plan.warnings) terminal.warn(warning);
  for (const note of plan.notes) terminal.note(note);
}
