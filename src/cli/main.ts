import { version } from "../../package.json";
import { type ErrorCode, hasCode, RinstallError, toRinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { type Command, type Context, namesOf } from "./command.js";
import { COMMANDS, loadAllCommands } from "./commands/index.js";
import { parseArguments } from "./parse.js";
import { reportError } from "./report/error.js";
import { Terminal } from "./report/terminal.js";

const STATUSES: Partial<Record<ErrorCode, number>> = { usage: 2, "command-failed": 126, "command-not-found": 127 };
const OTHER_TOOLS_WORDS: [ours: string, theirs: string[]][] = [
  ["install --update", ["update"]],
  ["upgrade", ["outdated"]],
  ["uninstall", ["rm", "remove", "delete", "erase", "purge"]],
];
const SIGNAL_NUMBERS: Record<string, number> = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };

/** Runs one command line, and gives the exit status. `program` is the name that it was called by. */
export async function main(words: string[], program: string = "rinstall"): Promise<number> {
  const terminal = await Terminal.open(process.env);
  try {
    return (await dispatch(wordsOf(program, words), { cwd: process.cwd(), env: process.env, terminal, program })) ?? 0;
  } catch (thrown) {
    const error = toRinstallError(thrown);
    // If stdout itself is what failed, stderr is all that is left.
    terminal.json &&= !terminal.hasPrinted;
    reportError(terminal, error);
    if (process.env.RINSTALL_DEBUG) terminal.tell(String(((error.cause ?? error) as Error).stack));
    if (error.code === "interrupted") return 128 + (SIGNAL_NUMBERS[String(error.cause)] ?? 2);
    return STATUSES[error.code] ?? 1;
  }
}

/** Through a link with another tool's name, the program acts as that tool. */
function wordsOf(program: string, words: string[]): string[] {
  if (program === "envstack") return ["env", ...words];
  if (program === "distman" && words[0] === "cache")
    throw new RinstallError("usage", "distman's cache command is not part of rinstall", {
      hint: "run distman itself for that; it can cache what rinstall deploys",
    });
  if (program === "dist" || program === "distman")
    return ["deploy", ...words.slice(program === "distman" && words[0] === "dist" ? 1 : 0)];
  if (program !== "eget") return words;
  if (words.length !== 1)
    throw new RinstallError("invalid-input", "eget takes exactly one name", { hint: 'see "rinstall env --help"' });
  return ["env", `--get=${words[0]}`];
}

async function dispatch(words: string[], context: Context): Promise<number | undefined> {
  const { terminal } = context;
  const { name, rest } = splitCommand(words);
  const own = rest.includes("--") ? rest.slice(0, rest.indexOf("--")) : rest;
  terminal.json = own.includes("--json"); // Before parsing, so that a usage error is JSON too.
  const wantsHelp = name === "help" || words.length === 0 || own.includes("-h") || own.includes("--help");
  if (name === "package") refuseVersionSlip(words, own);
  if (own.includes("--version") || (name === undefined && own.includes("-V"))) {
    terminal.print(`rinstall ${version}\n`);
    return;
  }
  if (wantsHelp) {
    const { helpOf, overviewOf } = await import("./report/help.js");
    const topic = name === "help" ? rest.find((word) => !word.startsWith("-")) : name;
    terminal.print(topic === undefined ? overviewOf(await loadAllCommands()) : helpOf(await loadCommand(topic)));
    return;
  }
  const command = await loadCommand(name ?? "install");
  const misplaced =
    name === undefined
      ? own.find((word, index) => COMMANDS.has(word) && !takesValue(command, own[index - 1]))
      : undefined;
  if (misplaced)
    throw new RinstallError("usage", `the command ${misplaced} must come before its flags`, {
      hint: `write "rinstall ${misplaced}" first`,
    });
  const { flags, operands, command: inner } = parseArguments(command, rest);
  terminal.quiet = flags.quiet === true;
  const stacks = flags.stack as unknown as string[] | undefined;
  const env = stacks ? (await import("../env/overlay.js")).overlayStacks(stacks, context) : context.env;
  const full = { ...context, env, command: inner };
  const status = await command.run(flags, operands, full).catch(async (error) => {
    if (!hasCode(error, "not-installed")) throw error;
    return (await import("./other-sites.js")).pointToOtherSite(error, command, operands, flags, full);
  });
  return status ?? 0;
}

/** Printing our own version in place of building a package would pass for success. */
function refuseVersionSlip(words: readonly string[], own: readonly string[]): void {
  const isAlone = words.at(-2) === "package" && words.at(-1) === "--version";
  if (isAlone || !own.some((word) => /^--version(=|$)/.test(word))) return;
  throw new RinstallError("usage", "--version asks for rinstall's own version, and builds no package", {
    hint: "give the package's version with --pkg-version VERSION",
  });
}

/** The command is the first word after the global flags. Any other flag there means `install`, as it once did. */
function splitCommand(words: readonly string[]): { name?: string; rest: string[] } {
  let index = 0;
  for (; /^(-q|--quiet|--json|-q?c.*|--config(=.*)?)$/s.test(words[index] ?? ""); index++) {
    if (/^(-q?c|--config)$/.test(words[index] as string)) index++;
  }
  const name = words[index];
  if (name === undefined || name.startsWith("-")) return { rest: [...words] };
  // Spelled out, because a command may have its own use for -c.
  const globals = words
    .slice(0, index)
    .map((word) => (word === "-c" ? "--config" : word.replace(/^-c=?/, "--config=")));
  return { name, rest: [...globals, ...words.slice(index + 1)] };
}

function takesValue({ flags }: Command, word: string = ""): boolean {
  const name = word.startsWith("--") ? word : `-${word.slice(-1)}`;
  return Object.values(flags).some((flag) => flag.value && namesOf(flag).includes(name));
}

async function loadCommand(name: string): Promise<Command> {
  const load = COMMANDS.get(name);
  if (load) return (await load()).default;
  const [ours] = OTHER_TOOLS_WORDS.find(([, words]) => words.includes(name)) ?? [];
  throw new RinstallError("usage", `unknown command "${name}"`, {
    hint: ours ? `use "rinstall ${ours}"` : (didYouMean(name, [...COMMANDS.keys()]) ?? 'see "rinstall --help"'),
  });
}
