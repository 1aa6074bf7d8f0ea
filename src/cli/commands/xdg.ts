import { baseDirectoriesOf, lookupOf } from "../../dirs/base.js";
import { standardDirectories, standardFiles } from "../../dirs/index.js";
import { FILE_KINDS, type FileKind, type LookupOptions } from "../../dirs/standard-types.js";
import { userDirsWarnings } from "../../dirs/user-dirs.js";
import { RinstallError } from "../../errors.js";
import { suggest } from "../../input/suggest.js";
import { defineCommand } from "../command.js";
import { usageError } from "../parse.js";
import { columns, type Terminal } from "../report/terminal.js";
import { GLOBAL_FLAGS } from "../shared-flags.js";

const XDG = { name: "xdg" };
const PLATFORMS = ["linux", "darwin", "win32"];

export default defineCommand({
  name: "xdg",
  group: "tools",
  summary: "Show the standard directories, or find a file in them",
  details: `With KEY, prints that directory's bare value, and fails if the platform has none. "find" prints the first FILE that exists in the user's directory or the system's; KIND is one of ${FILE_KINDS.join(", ")}.`,
  operands: { usage: "[KEY | find KIND FILE]", most: 3, choices: ["find", ...FILE_KINDS] },
  examples: [
    ["Every directory", "xdg"],
    ["An application's cache on macOS", "xdg cache --app Notes --org Acme --qualifier com --platform darwin"],
    ["Find its configuration", "xdg find config notes.toml --app notes"],
  ],
  flags: {
    app: { names: "--app", value: "NAME", description: "This application's directories" },
    organization: { names: "--org", value: "NAME", description: "Its organisation, for macOS and Windows" },
    qualifier: { names: "--qualifier", value: "NAME", description: "Its top-level domain, for macOS" },
    profile: { names: "--profile", value: "NAME", description: "A profile below the application's directories" },
    platform: { names: "--platform", value: "NAME", choices: PLATFORMS, description: PLATFORMS.join(", ") },
    xdgFirst: { names: "--xdg-first", description: "Let XDG variables win on every platform" },
    strict: { names: "--strict", description: "Fail if an XDG variable holds a relative path" },
    all: { names: "--all", description: "With find: every match" },
    ...GLOBAL_FLAGS,
  },

  async run(
    { app, organization, qualifier, profile, platform, xdgFirst, strict, all },
    [key, ...rest],
    { env, terminal },
  ) {
    if (platform !== undefined && !PLATFORMS.includes(platform))
      throw usageError(XDG, `unknown platform "${platform}"`, suggest(platform, PLATFORMS));
    if (app === undefined && (organization ?? qualifier ?? profile) !== undefined)
      throw usageError(XDG, "--org, --qualifier and --profile need --app");
    const options: LookupOptions = {
      env,
      platform,
      xdgFirst,
      strict,
      app: app === undefined ? undefined : { name: app, organization, qualifier, profile },
    };
    if (key === "find") return find(rest, all === true, options, terminal);
    if (rest.length > 0 || all) throw usageError(XDG, `unexpected argument "${rest[0] ?? "--all"}"`);

    const directories: Record<string, string | string[] | undefined> = { ...standardDirectories(options) };
    const lookup = lookupOf(options);
    for (const warning of userDirsWarnings(lookup, baseDirectoriesOf(lookup))) terminal.warn(warning);
    const textOf = (name: string): string => [directories[name] ?? []].flat().join(platform === "win32" ? ";" : ":");
    if (key === undefined)
      return terminal.answer(
        () => columns(Object.keys(directories).map((name) => [name, textOf(name) || "(none)"])),
        () => directories,
      );
    if (!Object.hasOwn(directories, key))
      throw usageError(XDG, `unknown key "${key}"`, suggest(key, Object.keys(directories)));
    if (!textOf(key))
      throw new RinstallError("not-found", `there is no ${key} directory here`, {
        hint: "--xdg-first gives a fallback for most",
      });
    terminal.answer(
      () => [textOf(key)],
      () => ({ [key]: directories[key] }),
    );
  },
});

function find([kind, name]: string[], all: boolean, options: LookupOptions, terminal: Terminal): void {
  if (name === undefined) throw usageError(XDG, "xdg find needs KIND and FILE");
  const paths = standardFiles(kind as FileKind, options)
    .findAll(name)
    .slice(0, all ? undefined : 1);
  if (paths.length === 0)
    throw new RinstallError("not-found", `no ${kind} directory holds ${name}`, {
      hint: `"rinstall xdg" shows the directories`,
    });
  terminal.answer(
    () => paths,
    () => ({ paths }),
  );
}
