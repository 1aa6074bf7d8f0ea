// Only clipanion's parser: its main module opens the standard streams and the tty module as it loads, which slows each start.
import { CliBuilder, type RunState } from "clipanion/lib/core.js";
import { RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { type Command, type Flag, type Flags, namesOf, type Values } from "./command.js";

export interface Arguments {
  flags: Values<Flags>;
  operands: string[];
  command?: string[];
}

export function parseArguments(command: Command, line: readonly string[]): Arguments {
  const end = command.operands?.hasCommand ? line.indexOf("--") : -1;
  return end < 0 ? parseOwn(command, line) : { ...parseOwn(command, line.slice(0, end)), command: line.slice(end + 1) };
}

function parseOwn(command: Command, words: readonly string[]): Arguments {
  const { canonical, used } = canonicalise(command, words);
  const parser = new CliBuilder<Command>();
  const grammar = parser.command();
  grammar.setContext(command);
  grammar.addRest();
  // clipanion's parser grows with the square of the options, so it learns only those on this command line.
  for (const flag of used.values())
    grammar.addOption({ names: namesOf(flag).map(withoutDigits), arity: flag.value ? 1 : 0 });
  let line: RunState;
  try {
    line = parser.compile().process(canonical);
  } catch (error) {
    throw usageError(command, (error as Error).message.split("\n")[0] as string);
  }

  const operands = line.positionals.map(({ value }) => value);
  const { least = 0, most = Number.POSITIVE_INFINITY, usage } = command.operands ?? { most: 0 };
  if (operands.length < least) throw usageError(command, `${command.name} needs ${usage}`);
  if (operands.length > most) throw usageError(command, `unexpected argument "${operands[most]}"`);
  const flags = Object.fromEntries([...used].map(([key, flag]) => [key, valueIn(line, flag)]));
  return { flags: flags as Values<Flags>, operands };
}

function valueIn({ options }: RunState, flag: Flag): unknown {
  const names = namesOf(flag).map(withoutDigits);
  const values = options.filter(({ name }) => names.includes(name)).map(({ value }) => value);
  if (flag.counted) return values.length;
  if (flag.variadic) return values.filter(Boolean);
  return flag.repeatable ? values : values.at(-1);
}

/** clipanion takes no digit in a flag's name, as in --sha256. */
function withoutDigits(name: string): string {
  return name.replace(/\d/g, (digit) => String.fromCharCode(97 + Number(digit)));
}

/** Rewrites the forms that the Rust tool takes but clipanion does not, such as `-yPdir`, as `-y -P=dir`. */
function canonicalise(command: Command, words: readonly string[]): { canonical: string[]; used: Map<string, Flag> } {
  const keys = new Map(
    Object.entries(command.flags).flatMap(([key, flag]) => namesOf(flag).map((name) => [name, key] as const)),
  );
  const used = new Map<string, Flag>();
  const canonical: string[] = [];
  const queue = [...words];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    if (word === "--") return { canonical: [...canonical, word, ...queue], used };
    if (!isFlagLike(word)) {
      canonical.push(word);
      continue;
    }
    const [, name = "", attached = ""] = /^(--[^=]*|-.)(.*)$/su.exec(word) ?? [];
    const key = keys.get(name);
    if (key === undefined)
      throw usageError(
        command,
        `unknown flag ${name}`,
        didYouMean(
          name.length > 2 ? name : `-${word}`,
          [...keys.keys()].filter((known) => known.length > 2),
        ),
      );
    const flag = command.flags[key] as Flag;
    used.set(key, flag);
    if (flag.variadic) {
      // clipanion has no such options, so each word gets the flag. An empty one only marks the flag as given.
      canonical.push(`${name}=${attached.startsWith("=") ? attached.slice(1) : ""}`);
      if (attached && !attached.startsWith("=")) queue.unshift(`-${attached}`);
      while (queue[0] !== undefined && !isFlagLike(queue[0])) canonical.push(`${name}=${queue.shift()}`);
    } else if (!flag.value) {
      if (attached.startsWith("=")) throw usageError(command, `${name} takes no value`);
      canonical.push(name);
      if (attached) queue.unshift(`-${attached}`);
    } else if (attached || (queue[0] !== undefined && !isFlagLike(queue[0]))) {
      canonical.push(`${withoutDigits(name)}=${attached ? attached.replace(/^=/, "") : queue.shift()}`);
    } else {
      throw usageError(command, `${name} needs a value: ${flag.value}`);
    }
  }
  return { canonical, used };
}

function isFlagLike(word: string): boolean {
  return /^-(?!\d+$)./s.test(word);
}

export function usageError({ name }: Pick<Command, "name">, message: string, suggestion?: string): RinstallError {
  return new RinstallError("usage", message, { hint: suggestion ?? `see "rinstall ${name} --help"` });
}
