// A release's desktop file often names the path that the publisher's own package would use.

import { existsSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { nameOf } from "../../os/paths.js";
import { absoluteDirectoriesOf, findProgram } from "../../os/programs.js";
import type { Command } from "./commands.js";

const START = /^((?:Try)?Exec)[ \t]*=[ \t]*(?:"([^"\r\n]*)"|([^\s"]+))/gm;
/** A name that means nothing special in an Exec line, or to a template. */
const PLAIN = /^[\w.+-]+$/;

export interface Mending {
  /** For the entry's `replace`. */
  replace?: Record<string, string>;
  /** What it would start, and that is nowhere. */
  missing?: string;
}

/** `commands` has the main one first. */
export function mendingOf(text: string, commands: readonly Command[], env: Environment): Mending {
  const mending: Mending = {};
  for (const [line, key, quoted, bare] of text.matchAll(START)) {
    const program = quoted ?? (bare as string);
    const name = nameOf(program).toLowerCase();
    const isMeant = (command: Command): boolean =>
      [command.name, command.usualName, command.file.name].some((each) => each.toLowerCase() === name);
    const command = name === "apprun" ? commands[0] : commands.find(isMeant);
    if (commands.some((each) => each.name === program)) continue;
    if (command && PLAIN.test(command.name)) {
      const path = `@bindir@/${command.name}`;
      mending.replace = { ...mending.replace, [line]: key === "Exec" ? `Exec="${path}"` : `TryExec=${path}` };
    } else if (!(program.startsWith("/") ? existsSync(program) : findProgram(program, absoluteDirectoriesOf(env.PATH))))
      mending.missing ??= program;
  }
  return mending;
}
