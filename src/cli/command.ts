import type { Environment } from "../dirs/variables.js";
import type { Terminal } from "./report/terminal.js";

/** The headings of help and the man page, in order. What names no group is an everyday one, and goes under the first. */
export const COMMAND_GROUPS = {
  everyday: "Commands",
  inspecting: "Inspecting and repairing",
  authoring: "For authors",
  tools: "Other tools",
} as const;

export const FLAG_GROUPS = {
  everyday: "Flags",
  source: "The source",
  selection: "What to include",
  existing: "Files that are already there",
  versions: "Deployed versions",
  writing: "Writing stacks",
  shells: "Shells",
  lookup: "Finding stacks",
  packaging: "Packaging",
  facts: "What the package says of itself",
  directories: "Directories",
  general: "General",
} as const;

export interface Flag {
  /** Every spelling, as in "-y,--yes". */
  names: string;
  description: string;
  group?: keyof typeof FLAG_GROUPS;
  /** What its value is called in help. A flag without one is a switch. */
  value?: string;
  /** May be given several times. */
  repeatable?: true;
  /** Takes every word up to the next flag, or none. */
  variadic?: true;
  /** A switch whose value is how often it is given. */
  counted?: true;
  /** The values to complete. */
  choices?: readonly string[];
}

export type Flags = Record<string, Flag>;

export type Values<F extends Flags> = {
  [Key in keyof F]?: F[Key] extends { repeatable: true } | { variadic: true }
    ? string[]
    : F[Key] extends { value: string }
      ? string
      : F[Key] extends { counted: true }
        ? number
        : boolean;
};

export interface Context {
  cwd: string;
  env: Environment;
  terminal: Terminal;
  /** The name that the program was called by. */
  program?: string;
  /** The words after `--`, for a command that runs another. */
  command?: string[];
}

/** Parsing, help, the man page and the shells' completions all follow from this. */
export interface Command<F extends Flags = Flags> {
  name: string;
  summary: string;
  group?: keyof typeof COMMAND_GROUPS;
  details: string;
  operands?: { usage: string; least?: number; most?: number; choices?: readonly string[]; hasCommand?: true };
  flags: F;
  examples: [description: string, words: string][];
  /** Gives the exit status, if not 0. */
  run(flags: Values<F>, operands: string[], context: Context): Promise<number | undefined> | Promise<void>;
}

export function defineCommand<const F extends Flags>(command: Command<F>): Command {
  return command as unknown as Command;
}

export function namesOf({ names }: Flag): string[] {
  return names.split(",");
}
