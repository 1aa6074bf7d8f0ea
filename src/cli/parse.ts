import { Cli, Command as ClipanionCommand, Option } from "clipanion";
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
  // clipanion's parser grows with the square of the options, so it learns only those on this command line.
  class Line extends ClipanionCommand {
    operands = Option.Rest();
    constructor() {
      super();
      for (const key of used) Object.assign(this, { [`flag:${key}`]: optionOf(command.flags[key] as Flag) });
    }
    async execute(): Promise<void> {}
  }
  let line: Line & Record<string, unknown>;
  try {
    line = Cli.from([Line]).process(canonical) as typeof line;
  } catch (error) {
    throw usageError(command, (error as Error).message.split("\n")[0] as string);
  }

  const { least = 0, most = Number.POSITIVE_INFINITY, usage } = command.operands ?? { most: 0 };
  if (line.operands.length < least) throw usageError(command, `${command.name} needs ${usage}`);
  if (line.operands.length > most) throw usageError(command, `unexpected argument "${line.operands[most]}"`);
  const valueAt = (key: string): unknown =>
    command.flags[key]?.variadic ? (line[`flag:${key}`] as string[]).filter(Boolean) : line[`flag:${key}`];
  return {
    flags: Object.fromEntries([...used].map((key) => [key, valueAt(key)])) as Values<Flags>,
    operands: line.operands,
  };
}

/** clipanion takes no digit in a flag's name, as in --sha256. */
function withoutDigits(names: string): string {
  return names.replace(/\d/g, (digit) => String.fromCharCode(97 + Number(digit)));
}

function optionOf({ names: typed, value, repeatable, variadic, counted }: Flag): unknown {
  const names = withoutDigits(typed);
  if (counted) return Option.Counter(names);
  return repeatable || variadic ? Option.Array(names) : value ? Option.String(names) : Option.Boolean(names);
}

/** Rewrites the forms that the Rust tool takes but clipanion does not, such as `-yPdir`, as `-y -P=dir`. */
function canonicalise(command: Command, words: readonly string[]): { canonical: string[]; used: Set<string> } {
  const keys = new Map(
    Object.entries(command.flags).flatMap(([key, flag]) => namesOf(flag).map((name) => [name, key] as const)),
  );
  const used = new Set<string>();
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
    used.add(key);
    const flag = command.flags[key] as Flag;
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
