import { resolve } from "node:path";
import { RinstallError } from "../errors.js";
import { suggest } from "../input/suggest.js";
import { childOf } from "../os/paths.js";
import { type Config, readConfig } from "./config.js";
import { expandSettings, type Setting, type UserBases } from "./expand.js";
import {
  defaultOf,
  type Environment,
  flagOf,
  isVariable,
  PACKAGE_PLACEHOLDER,
  type Scope,
  VARIABLE_NAMES,
  VARIABLES,
  type Variable,
  type VariableValues,
} from "./variables.js";

export interface DirectoryOptions {
  scope: Scope;
  env: Environment;
  cwd: string;
  /** Values that beat every other source, as flags do. */
  directories?: VariableValues;
  /** The rinstall.yml to read in place of the scope's own, or false for none. */
  config?: string | false;
  /** Under a destdir, the directories are another machine's, where the working directory means nothing. */
  isStaged?: boolean;
}

export interface Directories {
  scope: Scope;
  settings: Record<Variable, Setting>;
  /** Absolute and normalised, with `<pkg-name>` still in place. */
  values: Record<Variable, string | undefined>;
  /** XDG base directories, which are created 0700. */
  privateDirectories: string[];
  warnings: string[];
}

export async function resolveDirectories(options: DirectoryOptions): Promise<Directories> {
  const { scope, env } = options;
  const unknown = Object.keys(options.directories ?? {}).find((name) => !isVariable(name));
  if (unknown !== undefined)
    throw new RinstallError("usage", `unknown directory variable "${unknown}"`, {
      hint: suggest(unknown, VARIABLE_NAMES),
    });
  let bases = scope === "user" ? await userBases(env) : undefined;
  const config = loadConfig(options, bases);
  const settings = Object.fromEntries(
    VARIABLE_NAMES.map((name) => [name, settingOf(name, options, config)]),
  ) as Directories["settings"];
  // A system install must work for an account that has no home.
  if (Object.values(settings).some(({ text }) => /^~|@XDG_/.test(text))) bases ??= await userBases(env);
  const { XDG_BIN_HOME: _shared, ...privateHomes } = bases?.xdg ?? {};
  return {
    scope,
    settings,
    values: expandSettings(settings, scope, bases),
    privateDirectories: Object.values(privateHomes).filter((path) => path !== undefined),
    warnings: config.warnings,
  };
}

/** A variable's value for one package. */
export function directoryOf(directories: Directories, name: Variable, pkg: string): string {
  const value = directories.values[name];
  if (value !== undefined) return value.split(PACKAGE_PLACEHOLDER).join(pkg);
  throw new RinstallError("invalid-directory", `${name} needs XDG_RUNTIME_DIR, which is not set`, {
    hint: `set XDG_RUNTIME_DIR to an absolute path, or pass ${flagOf(name)}`,
  });
}

/** Where the records of these packages live. One command has one lock and one journal, so they must agree. */
export function stateDirectoryOf(directories: Directories, packages: readonly string[]): string {
  const [first = PACKAGE_PLACEHOLDER] = packages;
  if (packages.length !== 1 && directories.values.localstatedir?.includes(PACKAGE_PLACEHOLDER)) {
    throw new RinstallError(
      "invalid-directory",
      `localstatedir holds ${PACKAGE_PLACEHOLDER}, so each package has its own`,
      {
        hint: "name one package at a time, or pass a --localstatedir without the placeholder",
      },
    );
  }
  return childOf(directoryOf(directories, "localstatedir", first), "rinstall");
}

function settingOf(name: Variable, options: DirectoryOptions, config: Config): Setting {
  const { scope, env, directories, cwd, isStaged } = options;
  const flag = directories?.[name];
  if (flag !== undefined) {
    const isFromCwd = scope === "system" && !isStaged && /^\.\.?(\/|$)/.test(flag);
    return { text: flag, origin: "flag", source: flagOf(name), base: isFromCwd ? cwd : undefined };
  }
  // Termux and conda set PREFIX for their own ends.
  const inherited = scope === "user" && VARIABLES[name].systemOnly ? undefined : env[name.toUpperCase()];
  if (inherited) return { text: inherited, origin: "environment", source: `$${name.toUpperCase()}` };
  const configured = config.values[name];
  if (configured) return { ...configured, origin: "config", source: configured.place.file };
  return { text: defaultOf(name, scope), origin: "default" };
}

function loadConfig({ config, cwd }: DirectoryOptions, bases: UserBases | undefined): Config {
  if (config === false) return { values: {}, warnings: [] };
  if (config !== undefined) return readConfig(resolve(cwd, config), config, true);
  const path = childOf(bases?.xdg.XDG_CONFIG_HOME ?? "/etc", "rinstall.yml");
  return readConfig(path, path, false);
}

async function userBases(env: Environment): Promise<UserBases> {
  const { baseDirectoriesOf, lookupOf } = await import("./base.js").catch((cause) => {
    // xdg-basedir asks for the home directory as it loads.
    throw new RinstallError("invalid-directory", "cannot tell where the home directory is", {
      hint: "set HOME",
      cause,
    });
  });
  // Command-line tools keep to XDG on macOS too.
  const { home, data, config, state, cache, bin, runtime } = baseDirectoriesOf(lookupOf({ env, platform: "linux" }));
  return {
    home,
    xdg: {
      XDG_DATA_HOME: data,
      XDG_CONFIG_HOME: config,
      XDG_STATE_HOME: state,
      XDG_CACHE_HOME: cache,
      XDG_BIN_HOME: bin,
      XDG_RUNTIME_DIR: runtime,
    },
  };
}
