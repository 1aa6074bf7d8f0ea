import { RinstallError } from "../errors.js";
import type { Lookup } from "./base.js";
import type { Application, BaseDirectories } from "./standard-types.js";

export function applicationDirectoriesOf(
  lookup: Lookup,
  base: BaseDirectories,
  app: Application | undefined,
): BaseDirectories {
  if (!app) return base;
  const { paths, platform } = lookup;
  const prefix = inside(lookup, "prefix" in app ? app.prefix : prefixOf(lookup, app));
  const profile = app.profile ? inside(lookup, app.profile) : "";
  // Windows has two base directories for all purposes, so each purpose gets a folder.
  const own = (directory: string, purpose: string = ""): string =>
    paths.join(directory, prefix, platform === "win32" ? purpose : "", profile);
  return {
    home: base.home,
    cache: own(base.cache, "cache"),
    config: own(base.config, "config"),
    configLocal: own(base.configLocal, "config"),
    data: own(base.data, "data"),
    dataLocal: own(base.dataLocal, "data"),
    preference: own(base.preference, "config"),
    state: base.state && own(base.state, "data"),
    bin: base.bin && own(base.bin),
    runtime: base.runtime && own(base.runtime),
    dataDirs: base.dataDirs.map((directory) => paths.join(directory, prefix)),
    configDirs: base.configDirs.map((directory) => paths.join(directory, prefix)),
  };
}

/** Checks that a name stays inside the directory that it is joined to. */
export function inside({ paths }: Lookup, name: string): string {
  if (name && !name.includes("\0") && !paths.parse(name).root && paths.normalize(name).split(paths.sep)[0] !== "..")
    return name;
  throw new RinstallError("invalid-directory", `"${name}" is not a path inside the directory`, {
    hint: 'give a relative name without ".."',
  });
}

function prefixOf(
  { platform, paths }: Lookup,
  { name, organization = "", qualifier = "" }: Extract<Application, { name: string }>,
): string {
  if (name.trim() === "") return "";
  if (platform === "linux") return name.toLowerCase().replace(/\s/g, "");
  if (platform === "win32") return paths.join(organization, name);
  return [qualifier, organization, name]
    .map((part) => part.trim().replace(/\s+/g, "-"))
    .filter(Boolean)
    .join(".");
}
