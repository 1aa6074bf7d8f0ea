import {
  flagOf,
  type Scope,
  systemOnlyAmong,
  VARIABLE_NAMES,
  VARIABLES,
  type Variable,
  type VariableValues,
} from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import type { SelectionOptions } from "../layout/selection.js";
import { SHELLS } from "../spec/kinds.js";
import type { SiteOptions } from "../verbs/site.js";
import type { Context, Flags, Values } from "./command.js";

export const GLOBAL_FLAGS = {
  config: { names: "-c,--config", group: "general", value: "FILE", description: "Read this rinstall.yml" },
  quiet: { names: "-q,--quiet", group: "general", description: "Print only warnings and errors" },
  json: { names: "--json", group: "general", description: "Print one JSON document in place of the lines" },
} as const satisfies Flags;

export const CHANGE_FLAGS = {
  yes: { names: "-y,--yes", description: "Apply the plan; without this, only print it" },
  noSync: {
    names: "--no-sync",
    group: "general",
    description: "Do not flush to disk: faster, but unsafe if the power fails",
  },
} as const satisfies Flags;

export const VERBOSE_FLAGS = {
  verbose: {
    names: "-v,--verbose",
    group: "general",
    description: "Print a line for every file, where a terminal would fold them",
  },
} as const satisfies Flags;

export const MERGE_FLAGS = {
  mergeConfig: {
    names: "--merge-config",
    group: "existing",
    description: "Merge the package's changes into edited configuration, where they do not clash",
  },
} as const satisfies Flags;

export const REFRESH_FLAGS = {
  refresh: { names: "--refresh", description: "Afterwards run ldconfig and the like, where the changed files need it" },
} as const satisfies Flags;

export const PROJECT_FLAGS = {
  packageDir: {
    names: "-P,--package-dir",
    group: "source",
    value: "DIR",
    description: "The project; by default the working directory",
  },
  packages: {
    names: "-p,--pkgs",
    group: "selection",
    value: "A,B",
    repeatable: true,
    description: "Only these packages",
  },
  rustDebugTarget: { names: "--rust-debug-target", group: "source", description: "Use cargo's debug output" },
  rustTargetTriple: {
    names: "--rust-target-triple",
    group: "source",
    value: "TRIPLE",
    description: "Use cargo's output for this target",
  },
} as const satisfies Flags;

export const SOURCE_FLAGS = {
  name: {
    names: "--name",
    group: "source",
    value: "NAME",
    description: "The package's name, where no install.yml gives it",
  },
  bin: {
    names: "--bin",
    group: "source",
    value: "PROGRAM[=NAME]",
    repeatable: true,
    description: "Make just these programs of a guessed release commands",
  },
  version: { names: "--pkg-version", group: "source", value: "VERSION", description: "The package's version" },
  set: {
    names: "--set",
    group: "source",
    value: "NAME=VALUE",
    repeatable: true,
    description: "Give one of the package's vars another value",
  },
  asset: {
    names: "--asset",
    group: "source",
    value: "GLOB",
    description: "Which file of a release on GitHub to take",
  },
  sha256: {
    names: "--sha256",
    group: "source",
    value: "SUM",
    description: "Refuse a source with any other SHA-256; also takes a file of sums",
  },
} as const satisfies Flags;

export const OTHER_SOURCE_FLAGS = {
  tarball: {
    names: "--tarball",
    group: "source",
    value: "FILE",
    description: "An archive that holds an install.yml",
  },
  staged: {
    names: "--staged",
    group: "source",
    value: "DIR",
    description: "A tree that a build left in its DESTDIR, or an archive of one; needs --name",
  },
} as const satisfies Flags;

export const SELECTION_FLAGS = {
  completions: {
    names: "--completions",
    group: "selection",
    value: "SHELLS",
    repeatable: true,
    choices: SHELLS,
    description: "Only these shells' completions",
  },
  exclude: {
    names: "--exclude",
    group: "selection",
    value: "KIND|GLOB",
    repeatable: true,
    description: "Leave out a kind, or the sources that match",
  },
} as const satisfies Flags;

/** The dispatcher acts on this one, before the command runs. */
export const STACK_FLAGS = {
  stack: {
    names: "--stack",
    group: "general",
    value: "NAME",
    repeatable: true,
    description: "Lay this environment stack over the environment first",
  },
} as const satisfies Flags;

export const VARIABLE_FLAGS = Object.fromEntries(
  VARIABLE_NAMES.map((name) => [
    name,
    { names: flagOf(name), group: "directories", value: "DIR", description: VARIABLES[name].description },
  ]),
) as Record<Variable, { names: string; group: "directories"; value: string; description: string }>;

export const DIRECTORY_FLAGS = {
  system: { names: "--system", description: "For the whole machine; the default for root" },
  user: { names: "--user", description: "For this user alone; the default for everyone else" },
  ...GLOBAL_FLAGS,
  noConfig: { names: "--no-config", group: "general", description: "Read no rinstall.yml" },
  ...STACK_FLAGS,
  ...VARIABLE_FLAGS,
} as const satisfies Flags;

export const SITE_FLAGS = {
  destdir: {
    names: "-D,--destdir",
    group: "directories",
    value: "DIR",
    description: "Work under this directory as if it were /; also $DESTDIR",
  },
  ...DIRECTORY_FLAGS,
} as const satisfies Flags;

type SiteValues = Values<typeof SITE_FLAGS> & { packaging?: boolean };

export function siteOptionsFrom(flags: SiteValues, { env, cwd, terminal }: Context): SiteOptions {
  if (flags.noConfig && flags.config !== undefined) throw contradiction("--no-config", "--config");
  return {
    env,
    cwd,
    scope: scopeOf(flags),
    directories: directoriesFrom(flags),
    config: flags.noConfig ? false : flags.config,
    destdir: flags.destdir,
    onWarning: (message) => terminal.warn(message),
  };
}

export function commaSeparated(flag: string, values: readonly string[] | undefined): string[] | undefined {
  const items = values?.flatMap((value) => value.split(",")).filter(Boolean);
  if (items?.length === 0)
    throw new RinstallError("usage", `${flag} is empty`, { hint: "give it a name, or leave it out" });
  return items;
}

export function packagesFrom({ packages }: { packages?: string[] }): string[] | undefined {
  return commaSeparated("--pkgs", packages);
}

export function selectionFrom(flags: Values<typeof SELECTION_FLAGS & typeof PROJECT_FLAGS>): SelectionOptions {
  const completions = commaSeparated("--completions", flags.completions);
  return { packages: packagesFrom(flags), completions, exclude: flags.exclude };
}

export function directoriesFrom(flags: VariableValues): VariableValues {
  return Object.fromEntries(VARIABLE_NAMES.map((name) => [name, flags[name]]));
}

/** The first directory flag that was given. */
export function directoryFlagAmong(flags: VariableValues): string | undefined {
  const name = VARIABLE_NAMES.find((each) => flags[each] !== undefined);
  return name && flagOf(name);
}

export function contradiction(one: string, other: string): RinstallError {
  return new RinstallError("usage", `${one} cannot be combined with ${other}`, { hint: "leave one of them out" });
}

function scopeOf(flags: SiteValues): Scope | undefined {
  const systemOnly = systemOnlyAmong(flags);
  const reason = flags.system ? "--system" : flags.packaging ? "--packaging" : systemOnly && flagOf(systemOnly);
  if (flags.user && reason) throw contradiction("--user", reason);
  return flags.user ? "user" : reason ? "system" : undefined;
}
