// The modes of `rinstall env`. Exactly one of them runs.

import { resolve } from "node:path";
import { version } from "../../../../package.json";
import { parseDotenv, parsePairs } from "../../../env/assignments.js";
import { generateKeys, hasKey } from "../../../env/ciphers.js";
import { loadStacks } from "../../../env/load.js";
import { type Stack, withValues } from "../../../env/model.js";
import { environmentIn } from "../../../env/overlay.js";
import { Resolver } from "../../../env/resolve.js";
import { SHELL_NAMES, type Shell } from "../../../env/shells.js";
import { encryptedValues, type Values, valuesOf } from "../../../env/values.js";
import { suggest } from "../../../input/suggest.js";
import { readStandardInput } from "../../../input/text.js";
import type { Context } from "../../command.js";
import { usageError } from "../../parse.js";
import type { Terminal } from "../../report/terminal.js";
import type { EnvFlags } from "./flags.js";
import { listingOf } from "./listing.js";
import { writeFlattened } from "./out.js";

const ENV = { name: "env" };
const FORWARDED_SIGNALS = ["SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGINT", "SIGQUIT"] as const;

export async function runEnv(flags: EnvFlags, operands: string[], context: Context): Promise<number | undefined> {
  const { terminal, command, env, cwd } = context;
  assertCompatible(flags, command);
  if (flags.version) return void terminal.print(`rinstall ${version}\n`);
  const added = addedValuesOf(flags);
  const loadsNothing = flags.bare || flags.keygen || (operands.length === 0 && (flags.set || flags.get !== undefined));
  const names = loadsNothing ? [] : operands.length > 0 ? operands : undefined;
  const load = (platform: string | undefined): Stack =>
    withValues(loadStacks(names, { env, cwd, platform, scope: flags.scope, hierarchy: flags.hierarchy }), added);
  const stack = load(flags.platform);

  if (command) return run(command, stack, terminal);
  if (flags.encrypt && !hasKey(new Resolver(stack).keys()))
    terminal.warn('there is no key, so values are only base64, which hides nothing; see "--keygen"');
  const seal = (values: Values): Values =>
    flags.encrypt ? encryptedValues(values, stack, flags.set && new Set(added.keys())) : values;
  // What is set is shown beside the variables that are asked for, unless one bare value is wanted.
  const wanted =
    flags.resolve?.length && flags.set && !flags.valueOnly ? [...flags.resolve, ...added.keys()] : flags.resolve;
  const { out, platform } = flags;
  if (out === undefined) {
    const { lines, document } = listingOf(stack, wanted, seal, flags);
    terminal.answer(
      () => lines,
      () => document,
    );
    return;
  }
  const path = resolve(cwd, out);
  await writeFlattened(path, stack, {
    stackOn: (other) => (platform ? stack : load(other)),
    seal,
    depth: Number(flags.depth ?? 0),
    resolve: wanted,
    hasAdded: flags.set !== undefined,
    sealsAll: flags.encrypt === true && flags.set === undefined,
    // New keys never replace old ones, which nothing could bring back.
    exclusive: flags.keygen === true,
  });
  terminal.answer(
    () => [],
    () => ({ changed: true, path }),
  );
}

function addedValuesOf({ keygen, set }: Pick<EnvFlags, "keygen" | "set">): Values {
  if (keygen) return valuesOf(generateKeys());
  return set?.length === 0 || set?.join() === "-" ? parseDotenv(readStandardInput()) : parsePairs(set ?? []);
}

async function run(command: string[], stack: Stack, terminal: Terminal): Promise<number> {
  return (await import("../../../env/run.js")).runCommand(command, environmentIn(stack), (child) => {
    for (const signal of FORWARDED_SIGNALS) {
      // A terminal sends its own signals to the command as well, and a second Ctrl-C often means "at once".
      const isFromTerminal = terminal.isWatched && (signal === "SIGINT" || signal === "SIGQUIT");
      process.on(signal, () => isFromTerminal || child.kill(signal));
    }
  });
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
