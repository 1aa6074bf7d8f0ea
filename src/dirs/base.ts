import { type PlatformPath, posix, win32 } from "node:path";
import * as startup from "xdg-basedir";
import { RinstallError } from "../errors.js";
import { accountHome, unknownHome } from "./home.js";
import type { BaseDirectories, LookupOptions } from "./standard-types.js";
import type { Environment } from "./variables.js";

/** Lookup options with every default filled in. */
export interface Lookup {
  env: Environment;
  home: string;
  platform: "linux" | "darwin" | "win32";
  paths: PlatformPath;
  xdgFirst: boolean;
  strict: boolean;
}

// xdg-basedir reads the environment once, as it loads, so its answers hold only for an equal environment.
const STARTUP_ENVIRONMENT: Environment = { ...process.env };
const STARTUP_VALUES: Environment = {
  XDG_DATA_HOME: startup.xdgData,
  XDG_CONFIG_HOME: startup.xdgConfig,
  XDG_STATE_HOME: startup.xdgState,
  XDG_CACHE_HOME: startup.xdgCache,
  XDG_RUNTIME_DIR: startup.xdgRuntime,
};

export function lookupOf({
  env = process.env,
  home,
  platform = process.platform,
  xdgFirst = false,
  strict = false,
}: LookupOptions): Lookup {
  const paths = platform === "win32" ? win32 : posix;
  const found =
    absolute(paths, home ?? (platform === "win32" ? env.USERPROFILE : env.HOME)) ??
    (home === undefined ? absolute(paths, accountHome()) : undefined);
  if (!found) throw unknownHome();
  return {
    env,
    home: found,
    platform: platform === "darwin" || platform === "win32" ? platform : "linux",
    paths,
    xdgFirst,
    strict,
  };
}

export function baseDirectoriesOf(lookup: Lookup): BaseDirectories {
  const native = nativeDirectoriesOf(lookup);
  if (lookup.platform !== "linux" && !lookup.xdgFirst)
    return { ...native, state: undefined, bin: undefined, runtime: undefined };
  const [config, data] = [xdgVariable(lookup, "XDG_CONFIG_HOME"), xdgVariable(lookup, "XDG_DATA_HOME")];
  return {
    home: native.home,
    cache: xdgVariable(lookup, "XDG_CACHE_HOME") ?? native.cache,
    config: config ?? native.config,
    configLocal: config ?? native.configLocal,
    data: data ?? native.data,
    dataLocal: data ?? native.dataLocal,
    preference: config ?? native.preference,
    state: xdgVariable(lookup, "XDG_STATE_HOME") ?? native.state,
    bin: xdgVariable(lookup, "XDG_BIN_HOME") ?? native.bin,
    runtime: xdgVariable(lookup, "XDG_RUNTIME_DIR") ?? (lookup.xdgFirst ? native.runtime : undefined),
    dataDirs: xdgList(lookup, "XDG_DATA_DIRS") ?? native.dataDirs,
    configDirs: xdgList(lookup, "XDG_CONFIG_DIRS") ?? native.configDirs,
  };
}

/** The XDG specification has an empty or relative value count as unset. */
export function xdgVariable(lookup: Lookup, name: string): string | undefined {
  const { env, home, platform } = lookup;
  const isAsAtStartup =
    platform === "linux" && home === STARTUP_ENVIRONMENT.HOME && env[name] === STARTUP_ENVIRONMENT[name];
  return xdgPath(lookup, name, (isAsAtStartup && STARTUP_VALUES[name]) || env[name]);
}

/** The path normalised and without a trailing separator, or nothing if it is not absolute. */
export function absolute(paths: PlatformPath, path: string | undefined): string | undefined {
  if (!path || !paths.isAbsolute(path)) return undefined;
  const normal = paths.normalize(path);
  return normal.endsWith(paths.sep) && normal !== paths.parse(normal).root ? normal.slice(0, -1) : normal;
}

/** What the platform has without any XDG variable, with the fallbacks of `xdgFirst`. */
export function nativeDirectoriesOf({ env, home, platform, paths }: Lookup): BaseDirectories {
  const inHome = (path: string): string => paths.join(home, path);
  const fromEnv = (name: string): string | undefined => absolute(paths, env[name]);
  const none = { dataDirs: [], configDirs: [] };
  if (platform === "win32") {
    const [roaming, local] = [
      fromEnv("APPDATA") ?? inHome("AppData/Roaming"),
      fromEnv("LOCALAPPDATA") ?? inHome("AppData/Local"),
    ];
    const runtime = fromEnv("TEMP") ?? fromEnv("TMP") ?? paths.join(local, "Temp");
    return {
      home,
      cache: local,
      config: roaming,
      configLocal: local,
      data: roaming,
      dataLocal: local,
      preference: roaming,
      state: local,
      bin: paths.join(local, "Programs"),
      runtime,
      ...none,
    };
  }
  const [bin, runtime] = [inHome(".local/bin"), fromEnv("TMPDIR") ?? "/tmp"];
  if (platform === "darwin") {
    const support = inHome("Library/Application Support");
    return {
      home,
      cache: inHome("Library/Caches"),
      config: support,
      configLocal: support,
      data: support,
      dataLocal: support,
      preference: inHome("Library/Preferences"),
      state: support,
      bin,
      runtime,
      ...none,
    };
  }
  const [config, data] = [inHome(".config"), inHome(".local/share")];
  const system = { dataDirs: ["/usr/local/share", "/usr/share"], configDirs: ["/etc/xdg"] };
  return {
    home,
    cache: inHome(".cache"),
    config,
    configLocal: config,
    data,
    dataLocal: data,
    preference: config,
    state: inHome(".local/state"),
    bin,
    runtime,
    ...system,
  };
}

function xdgList(lookup: Lookup, name: string): string[] | undefined {
  const items = (lookup.env[name] ?? "")
    .split(lookup.paths.delimiter)
    .flatMap((item) => xdgPath(lookup, name, item) ?? []);
  return items.length > 0 ? [...new Set(items)] : undefined;
}

function xdgPath({ paths, strict }: Lookup, name: string, value: string | undefined): string | undefined {
  const path = absolute(paths, value);
  if (path || !value || !strict) return path;
  throw new RinstallError("invalid-directory", `${name} holds the relative path ${value}`, {
    hint: "make it absolute, or unset it",
  });
}
