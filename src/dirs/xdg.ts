import { userInfo } from "node:os";
import { posix } from "node:path";
import * as startup from "xdg-basedir";
import { RinstallError } from "../errors.js";
import { withoutTrailingSlash } from "../paths.js";
import type { Environment } from "./variables.js";

export const XDG_HOMES = {
  XDG_DATA_HOME: ".local/share",
  XDG_CONFIG_HOME: ".config",
  XDG_STATE_HOME: ".local/state",
  XDG_CACHE_HOME: ".cache",
  XDG_BIN_HOME: ".local/bin",
} as const;

export type XdgHome = keyof typeof XDG_HOMES;

// xdg-basedir reads the environment once, at import, so its answers hold only for an equal environment.
const STARTUP_ENVIRONMENT: Environment = { ...process.env };
const STARTUP_HOMES: Partial<Record<XdgHome, string>> = {
  XDG_DATA_HOME: startup.xdgData,
  XDG_CONFIG_HOME: startup.xdgConfig,
  XDG_STATE_HOME: startup.xdgState,
  XDG_CACHE_HOME: startup.xdgCache,
};

export function homeOf(env: Environment): string {
  const home = absoluteOrNothing(env.HOME) ?? absoluteOrNothing(accountHome());
  if (home) return home;
  throw new RinstallError("invalid-directory", "cannot tell where the home directory is", {
    hint: "set HOME to an absolute path",
  });
}

export function xdgHomeOf(name: XdgHome, env: Environment, home: string): string {
  const asAtStartup = home === STARTUP_ENVIRONMENT.HOME && env[name] === STARTUP_ENVIRONMENT[name];
  return absoluteOrNothing((asAtStartup && STARTUP_HOMES[name]) || env[name]) ?? posix.join(home, XDG_HOMES[name]);
}

/** The XDG specification has a relative path count as unset. */
export function absoluteOrNothing(path: string | undefined): string | undefined {
  return path?.startsWith("/") ? withoutTrailingSlash(posix.normalize(path)) : undefined;
}

export function accountHome(): string | undefined {
  try {
    return userInfo().homedir;
  } catch {
    return undefined; // Containers often run as a user id that has no account.
  }
}
