import { existsSync, realpathSync } from "node:fs";
import { type Directories, directoryOf } from "../../dirs/resolve.js";
import { isWithin } from "../../paths.js";
import { changesDisk, type Operation, type Plan } from "../../plan/types.js";
import type { Context } from "../command.js";
import { counted } from "./terminal.js";

const OUTCOMES: [Operation["action"], string][] = [
  ["install", "installed"],
  ["remove", "removed"],
  ["restore", "restored"],
  ["set-aside", "set aside"],
  ["skip-config", "left as configured"],
  ["keep", "kept as edited"],
];

/** For a person at a terminal: what an applied plan came to, and what is left for them to do. */
export function summarise(plan: Plan, directories: Directories, { terminal, env }: Context): void {
  if (!terminal.isWatched || terminal.quiet || !changesDisk(plan)) return;
  const isBookkeeping = ({ action, location }: Operation): boolean =>
    action === "remove" && plan.site.state !== undefined && isWithin(plan.site.state.location, location);
  const operations = plan.operations.filter((operation) => !isBookkeeping(operation));
  const counts = OUTCOMES.flatMap(([action, outcome]) => {
    const count = operations.filter((operation) => operation.action === action).length;
    return count > 0 ? `${counted(count, "file")} ${outcome}` : [];
  });
  terminal.tell(
    `${terminal.paintErr("green", "Done")} in ${(performance.now() / 1000).toFixed(1)} s: ${counts.join(", ") || "no files changed"}.`,
  );
  if (plan.site.destdir) return;

  const changesIn = (
    variable: "bindir" | "systemd_unitsdir",
    below: string,
    actions: string[],
  ): Operation | undefined =>
    directories.values[variable] === undefined
      ? undefined
      : operations.find(
          ({ action, package: pkg, path }) =>
            actions.includes(action) && isWithin(directoryOf(directories, variable, pkg) + below, path),
        );
  const program = changesIn("bindir", "", ["install"]);
  const bindir = program && directoryOf(directories, "bindir", program.package);
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  if (bindir && !(env.PATH ?? "").split(":").map(real).includes(real(bindir))) {
    terminal.note(`${bindir} is not on your PATH; add it to run the new programs by name`);
  }
  for (const [below, command] of [
    ["/system", "systemctl"],
    ["/user", "systemctl --user"],
  ] as const) {
    if (changesIn("systemd_unitsdir", below, ["install", "remove"]))
      terminal.note(`units changed: run "${command} daemon-reload"`);
  }
}
