// The modes of `rinstall env`. Exactly one of them runs.

import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { version } from "../../../../package.json";
import { generateKeys, hasKey } from "../../../env/ciphers.js";
import { scopedLookUp } from "../../../env/eget.js";
import { loadStacks } from "../../../env/load.js";
import { byCodePoint, type Platform, render, type Stack, scalarsOf, withValues } from "../../../env/model.js";
import { environmentIn } from "../../../env/overlay.js";
import { parseDotenv, parsePairs } from "../../../env/pairs.js";
import { Resolver } from "../../../env/resolve.js";
import { clearLines, exportLines, SHELL_NAMES, type Shell, shellOf } from "../../../env/shells.js";
import { encryptedValues, flattened, resolvedValues, unresolvedValues, type Values } from "../../../env/transform.js";
import { ABSENT, RinstallError, tolerating } from "../../../errors.js";
import { suggest } from "../../../input/suggest.js";
import { readStandardInput } from "../../../input/text.js";
import type { Context } from "../../command.js";
import { usageError } from "../../parse.js";
import type { EnvFlags } from "./flags.js";

const ENV = { name: "env" };
const FORWARDED_SIGNALS = ["SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGINT", "SIGQUIT"] as const;

export async function runEnv(flags: EnvFlags, operands: string[], context: Context): Promise<number | undefined> {
  const { terminal, command } = context;
  assertCompatible(flags, command);
  if (flags.version) return void terminal.print(`rinstall ${version}\n`);
  const added: Values = flags.keygen
    ? toValues(generateKeys())
    : flags.set?.length === 0 || flags.set?.join() === "-"
      ? parseDotenv(readStandardInput())
      : parsePairs(flags.set ?? []);
  const loadsNothing = flags.bare || flags.keygen || (operands.length === 0 && (flags.set || flags.get !== undefined));
  const names = loadsNothing ? [] : operands.length > 0 ? operands : undefined;
  const load = (platform: string | undefined): Stack =>
    withValues(loadStacks(names, { ...context, ...flags, platform }), added);
  const stack = load(flags.platform);

  if (command) return run(command, stack, context);
  if (flags.encrypt && !hasKey(new Resolver(stack).keys()))
    terminal.warn('there is no key, so values are only base64, which hides nothing; see "--keygen"');
  const seal = (values: Values): Values =>
    flags.encrypt ? encryptedValues(values, stack, flags.set && new Set(added.keys())) : values;
  // What is set is shown beside the variables that are asked for, unless one bare value is wanted.
  const wanted =
    flags.resolve?.length && flags.set && !flags.valueOnly ? [...flags.resolve, ...added.keys()] : flags.resolve;
  const request = { ...flags, resolve: wanted };
  if (flags.out !== undefined) await write(request, stack, load, seal, context);
  else {
    const { lines, document } = answerOf(request, stack, seal);
    terminal.answer(
      () => lines,
      () => document,
    );
  }
}

function answerOf(
  flags: EnvFlags,
  stack: Stack,
  seal: (values: Values) => Values,
): { lines: string[]; document: object } {
  const { env } = stack;
  const shell = (flags.shell as Shell | undefined) ?? shellOf(env.SHELL);
  const asLines = (key: string, lines: string[]): { lines: string[]; document: object } => ({
    lines,
    document: { [key]: lines },
  });
  if (flags.sources)
    return asLines(
      "sources",
      stack.sources.map(({ path }) => path),
    );
  if (flags.clear) return asLines("lines", clearLines([...stack.definitions.keys()], env, shell));
  if (flags.get !== undefined) {
    const found = scopedLookUp(flags.get, environmentIn(stack));
    return { lines: [found.value], document: found };
  }

  const values = flags.trace
    ? tracesOf(stack, flags.trace)
    : seal(flags.resolve || flags.export ? resolvedValues(stack, flags.resolve) : unresolvedValues(stack));
  const listing = [...values].map(([name, value]): [string, string] => [name, render(value)]);
  if (flags.export) return asLines("lines", exportLines(new Map(listing), env, shell));
  if (!flags.set || flags.resolve) listing.sort(([a], [b]) => byCodePoint(a, b));
  if (flags.valueOnly && Math.max(listing.length, (flags.resolve ?? flags.trace)?.length ?? 0) > 1)
    throw usageError(ENV, "--quiet needs exactly one variable");
  return {
    lines: listing.map(([name, text]) => (flags.valueOnly ? text : `${name}=${text}`)),
    document: Object.fromEntries(listing),
  };
}

async function write(
  flags: EnvFlags,
  stack: Stack,
  load: (platform: Platform) => Stack,
  seal: (values: Values) => Values,
  { cwd, terminal }: Context,
): Promise<void> {
  // With --set, the new values count as the last file.
  const depth = Number(flags.depth ?? 0);
  const flatten = (layers: Stack): ReturnType<typeof flattened> =>
    flattened(layers, depth > 0 ? depth - Number(flags.set !== undefined) : undefined);
  const resolved = flags.resolve && resolvedValues(stack, flags.resolve);
  if (stack.definitions.get("STACK") === stack.implicit) resolved?.delete("STACK");
  // Encrypting is random, so equal values are sealed once, and the platforms can share them.
  const sealed = new Map<string, Values>();
  const valuesOn = (platform: Platform): Values => {
    const values = resolved ?? flatten(flags.platform ? stack : load(platform)).values;
    return new Map(
      [...values].flatMap((entry) => {
        const key = JSON.stringify(entry);
        if (!sealed.has(key)) sealed.set(key, seal(new Map([entry])));
        return [...(sealed.get(key) as Values)];
      }),
    );
  };
  const isSecret =
    resolved &&
    (!flags.encrypt || flags.set !== undefined) &&
    [...stack.definitions.values()].some(({ value }) => scalarsOf(value).some(({ tag }) => tag));
  const path = resolve(cwd, flags.out as string);
  if (depth > 0) assertNotIncluded(path, stack, depth, flags.set !== undefined);
  // New keys never replace old ones, which nothing could bring back.
  await (await import("../../../env/write.js")).writeStackFile(
    path,
    { includes: flatten(stack).includes, valuesOn, isSecret },
    flags.keygen,
  );
  terminal.answer(
    () => [],
    () => ({ changed: true, path }),
  );
}

/** Such a file would include itself in place of the values that it has, which may be the only copy of a key. */
function assertNotIncluded(out: string, { sources }: Stack, depth: number, hasAdded: boolean): void {
  const real = tolerating(ABSENT, () => realpathSync(out));
  const index = sources.findIndex(({ path }) => realpathSync(path) === real);
  const needed = sources.length - index + Number(hasAdded);
  if (index < 0 || needed <= depth) return;
  throw new RinstallError("conflict", `${out} would lose its values: at this depth it is included, not flattened`, {
    hint: `pass --depth ${needed} to keep them, or write another file`,
  });
}

async function run(command: string[], stack: Stack, { terminal }: Context): Promise<number> {
  return (await import("../../../env/run.js")).runCommand(command, environmentIn(stack), (child) => {
    for (const signal of FORWARDED_SIGNALS) {
      // A terminal sends its own signals to the command as well, and a second Ctrl-C often means "at once".
      const isFromTerminal = terminal.isWatched && (signal === "SIGINT" || signal === "SIGQUIT");
      process.on(signal, () => isFromTerminal || child.kill(signal));
    }
  });
}

function tracesOf({ definitions }: Stack, names: readonly string[]): Values {
  const wanted = names.length > 0 ? names : [...definitions.keys()];
  return toValues(Object.fromEntries(wanted.map((name) => [name, definitions.get(name)?.file])));
}

function toValues(texts: Record<string, string | undefined>): Values {
  return new Map(Object.entries(texts).flatMap(([name, text]) => (text === undefined ? [] : [[name, { text }]])));
}

function assertCompatible(flags: EnvFlags, command: string[] | undefined): void {
  const given = (...keys: (keyof EnvFlags)[]): string[] =>
    keys.filter((key) => flags[key] !== undefined).map((key) => `--${key}`);
  const modes = [...given("trace", "sources", "clear", "get", "export", "out"), ...(command ? ["a command"] : [])];
  const clashes = [modes, given("resolve", "depth"), given("keygen", "set")];
  const clash = clashes.find((names) => names.length > 1);
  if (clash) throw usageError(ENV, `${clash[0]} cannot be combined with ${clash[1]}`);
  if (command?.length === 0) throw usageError(ENV, "no command follows --");
  if (flags.depth !== undefined && (flags.out === undefined || !/^\d+$/.test(flags.depth)))
    throw usageError(ENV, "--depth needs a whole number, and --out");
  if (flags.shell !== undefined && !SHELL_NAMES.includes(flags.shell as Shell))
    throw usageError(ENV, `unknown shell "${flags.shell}"`, suggest(flags.shell, SHELL_NAMES));
}
