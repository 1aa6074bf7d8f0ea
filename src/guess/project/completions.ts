// A project's shell completions, under the names that their shells load.

import type { Found } from "../found.js";
import { type Guess, omit } from "../proposal.js";
import { finished } from "./templates.js";

/** What may follow the command in a file's name. */
const ENDING = /([-_.](bash|zsh|fish|sh|elv|nu|(auto)?complet(e|ions?)))+$/;
const SCRIPT = /^[^.]*$|\.(bash|zsh|fish|sh|elv|nu|((bash|zsh|fish)[-_])?completions?)$/;
const COMMAND = /^\w[\w.+-]*$/;

export function completionIn(file: Found, hasVersion: boolean): Guess | undefined {
  const name = file.name.replace(/\.in$/, "");
  const isAmongCompletions = /complet/i.test(file.path);
  const isNamedLikeOne = /^_|\.zsh$/.test(name) || (/\.(bash|fish)$/.test(name) && !file.isExecutable);
  if (!SCRIPT.test(name) || !(isAmongCompletions || isNamedLikeOne)) return undefined;
  const other = { elv: "elvish", nu: "nushell" }[/\.(elv|nu)$/.exec(name)?.[1] ?? ""];
  if (other) return finished(`completions.${other}`, file, hasVersion);

  const stem = name.replace(/^_/, "").replace(ENDING, "");
  const text = file.head().replaceAll("\\\n", " ");
  const named = (shell: string, words: string[], nameFor: (command: string) => string): Guess => {
    const commands = words.map((word) => word.replace(/^["']|["']$|=.*/g, "")).filter((word) => COMMAND.test(word));
    const command = commands.includes(stem) ? stem : (commands[0] ?? stem);
    // Under git's name, the completion of git-extras would hide git's own.
    if (stem.startsWith(`${command}-`) && nameFor(command) !== name)
      return omit(file, `it completes ${command}, which may be another package's`);
    return /^(bash|zsh|fish|(auto)?complet(e|ions?))$/.test(command) && !commands.includes(command)
      ? omit(file, "it does not say which command it completes")
      : finished(`completions.${shell}`, file, hasVersion, nameFor(command));
  };

  const compdef = /^#compdef(.*)/.exec(text)?.[1];
  if (compdef !== undefined)
    return named("zsh", compdef.split(/\s+/), (command) => (name === `_${stem}` ? name : `_${command}`));
  const calls = [...text.matchAll(/(?:^|&&|\|\||;)[ \t]*complete[ \t]+(-.*)/gm)].map(([, call]) => call as string);
  if (calls.length === 0) return undefined;
  if (/(^|[-_./])fish([-_./]|$)/.test(file.path) && !/(^|[-_.])bash([-_.]|$)/.test(name)) {
    const commands = calls.flatMap((call) => /(?:^|\s)(?:-c|--command)[\s=]+(\S+)/.exec(call)?.[1] ?? []);
    return named("fish", commands, (command) => `${command}.fish`);
  }
  if (/(^|[-_./])(zsh|tcsh)([-_./]|$)/.test(file.path) && !name.includes("bash")) return undefined;
  const operands = calls.flatMap((call) =>
    call
      .replace(/-[oAGWFCXPS]\s+("[^"]*"|'[^']*'|\S+)/g, "")
      .replace(/(\s\d?>|[;&|#]).*/, "")
      .split(/\s+/),
  );
  return named("bash", operands, (command) => (name === `${command}.bash` ? name : command));
}
