// Each shell finds a completion by its file's name, and passes over any other in silence.

import { posix } from "node:path";
import { MIB } from "../../input/text.js";
import type { Claim } from "../../layout/types.js";
import { nameOf, parentOf } from "../../os/paths.js";
import type { SourceTree } from "../../source/types.js";
import { kindOf, SHELLS } from "../../spec/kinds.js";
import type { Doubt } from "./rehearse.js";

const MAX_SCRIPT_BYTES = 8 * MIB;
const COMMAND = /^\w[\w.+-]*$/;
/** What sources are called, and commands are not. */
const SOURCE_SUFFIX = /([._-](sh|bash|zsh|fish|elvish|nushell|(auto)?complet(e|ions?)))+(\.in)?$|\.in$/;

interface Completion {
  name: string;
  text: string;
  /** The names of the programs that are installed with it. */
  programs: ReadonlySet<string>;
}

/** Each gives the name that the shell would load the file by, if that is not its own. */
const RULES: Record<string, (completion: Completion) => string | undefined> = {
  bash({ name, text, programs }) {
    const stems = [name, name.replace(/\.bash$/, ""), name.replace(/^_/, "")];
    return commandInstead(stems, bashCommandsIn(text), programs);
  },
  fish({ name, text, programs }) {
    const found = text.matchAll(/^\s*complete\s(?:[^\n"']*?\s)?(?:-c\s*|--command[= ])["']?([^\s"']+)/gm);
    const commands = [...found].map(([, command = ""]) => command);
    const stem = name.replace(/\.fish$/, "");
    const command = commandInstead([stem], commands, programs) ?? (stem === name ? stem : undefined);
    return command && `${command}.fish`;
  },
  zsh({ name, text }) {
    // The directory also holds plain functions, which may have any name.
    const isCompletion = /^#?\s*compdef\s/m.test(text) || SOURCE_SUFFIX.test(name);
    return isCompletion && !name.startsWith("_") ? `_${bare(name)}` : undefined;
  },
  elvish: ({ name }) => (name.endsWith(".elv") ? undefined : `${bare(name)}.elv`),
  nushell: ({ name }) => (name.endsWith(".nu") ? undefined : `${bare(name)}.nu`),
};

export async function completionDoubtsOf(claims: readonly Claim[], sources: SourceTree): Promise<Doubt[]> {
  const programs = new Set(claims.filter(({ path }) => /\/s?bin\/[^/]+$/.test(path)).map(({ path }) => nameOf(path)));
  // A file that links lead to is loaded by their names.
  const linked = new Set(
    claims.flatMap(({ path, content }) =>
      content?.type === "link" ? posix.resolve(parentOf(path), content.target) : [],
    ),
  );
  const scripts = claims.filter(({ path, content }) => content && shellOf(path) && !linked.has(path));
  const readable = scripts.filter(({ content, sourcePath }) => {
    const source = content?.type === "link" ? undefined : sources.find(sourcePath);
    return source?.type === "file" && source.size <= MAX_SCRIPT_BYTES;
  });
  const bytes = await sources.read(readable.map(({ sourcePath }) => sourcePath));
  const texts = new Map(readable.map((claim, index) => [claim, bytes[index]?.toString("latin1")]));
  return scripts.flatMap((claim) => {
    const [shell = "", name] = [shellOf(claim.path), nameOf(claim.path)];
    const better = RULES[shell]?.({ name, text: texts.get(claim) ?? "", programs });
    if (better === undefined) return [];
    const message = `${shell} will not load a completion named ${name}: install it as ${better}`;
    return { place: claim.entry.placeOf(), topic: message, message };
  });
}

function shellOf(path: string): string | undefined {
  return SHELLS.find((shell) => parentOf(path).endsWith(`/${kindOf(`completions.${shell}`)?.subdirectory}`));
}

function bare(name: string): string {
  return name.replace(SOURCE_SUFFIX, "") || name;
}

/** The command that a file is for, unless one of `stems`, the commands that load it, may be that. */
function commandInstead(stems: string[], completed: string[], programs: ReadonlySet<string>): string | undefined {
  if (stems.some((stem) => programs.has(stem) || completed.includes(stem))) return undefined;
  // A command that comes from a variable may be any.
  if (completed.length > 0 && completed.every((command) => COMMAND.test(command)))
    return completed.find((command) => programs.has(command)) ?? completed[0];
  const bares = stems.map(bare);
  return (
    bares.find((stem) => programs.has(stem)) ?? (stems.every((stem) => !bares.includes(stem)) ? bares[0] : undefined)
  );
}

/** The operands of the script's `complete` commands. */
function bashCommandsIn(text: string): string[] {
  const calls = text.replaceAll("\\\n", " ").matchAll(/(?:^|&&|\|\|)[ \t]*complete[ \t]+(-.*)/gm);
  return [...calls].flatMap(([, rest = ""]) => {
    const words = rest.match(/"[^"]*"|'[^']*'|\d?[;&|#<>].*|[^\s;&|<>]+/g) ?? [];
    const isOperand = (word: string, index: number): boolean =>
      !/^(-|\d?[;&|#<>])/.test(word) && !/^-\w*[oAGWFCXPS]$/.test(words[index - 1] ?? "");
    return words.filter(isOperand).map((word) => word.replace(/^["']|["']$/g, ""));
  });
}
