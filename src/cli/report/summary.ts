import { existsSync, realpathSync } from "node:fs";
import { type Directories, directoryOf } from "../../dirs/resolve.js";
import { isWithin } from "../../os/paths.js";
import { changesDisk, type Operation, type Plan } from "../../plan/types.js";
import type { Context } from "../command.js";
import { counted } from "./terminal.js";

const OUTCOMES: [Operation["action"], string][] = [
  ["install", "installed"],
  ["merge", "merged"],
  ["adopt", "adopted"],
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

  const bindirOf = ({ package: pkg }: Operation): string => directoryOf(directories, "bindir", pkg);
  const program =
    directories.values.bindir &&
    operations.find((each) => each.action === "install" && isWithin(bindirOf(each), each.path));
  const bindir = program && bindirOf(program);
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  if (bindir && !(env.PATH ?? "").split(":").map(real).includes(real(bindir))) {
    terminal.note(`${bindir} is not on your PATH; add it to run the new programs by name`);
  }
}
