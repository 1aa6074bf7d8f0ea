// What libtool and Meson have noted of the files that they built.

import { posix } from "node:path";
import { parseJson } from "../../input/text.js";
import { childOf, isWithin } from "../../os/paths.js";
import type { Found, Surveyed } from "../found.js";

export const LIBTOOL_DIRECTORY = ".libs";
const MESON_LIST = "meson-info/intro-installed.json";

export function isLibtoolWrapper({ isExecutable, head }: Found): boolean {
  return isExecutable && /^#!.*\s+# .* - temporary wrapper script for /.test(head());
}

export function withBuildNotes(files: readonly Surveyed[], root: string): Surveyed[] {
  return withMesonNotes(withoutLibtoolStandIns(files), root);
}

/** A wrapper or a `.la` file gives way to what it stands for in `.libs`. The rest of `.libs` is the build's own. */
function withoutLibtoolStandIns(files: readonly Surveyed[]): Surveyed[] {
  const byPath = new Map(files.map((file) => [file.path, file]));
  return files.flatMap((file) => {
    const { directory } = file;
    if (posix.basename(directory) === LIBTOOL_DIRECTORY) return [];
    const built = (name: string, goesTo?: string): Surveyed | [] => {
      const real = byPath.get(posix.join(directory, LIBTOOL_DIRECTORY, name));
      return real ? { ...real, directory, goesTo } : [];
    };
    if (isLibtoolWrapper(file)) return [built(file.name)].flat()[0] ?? file;
    if (!file.name.endsWith(".la")) return file;
    const setting = (key: string): string => new RegExp(`^${key}='(.*)'`, "m").exec(file.head())?.[1] ?? "";
    const names = new Set([...setting("library_names").split(" "), setting("old_library")]);
    return setting("libdir") ? [...names].flatMap((name) => built(name, setting("libdir"))) : [];
  });
}

function withMesonNotes(files: readonly Surveyed[], root: string): Surveyed[] {
  const builds = files
    .filter(({ path }) => path.endsWith(`/${MESON_LIST}`))
    .map(({ path, head }) => ({
      home: childOf(root, path.slice(0, -MESON_LIST.length - 1)),
      installed: new Map<string, unknown>(Object.entries(Object(parseJson(Buffer.from(head(), "latin1").toString())))),
    }))
    // The paths are absolute, so they say nothing once the project has moved.
    .filter(({ home, installed }) => [...installed.keys()].some((path) => isWithin(home, path)));
  return files.map((file) => {
    const path = childOf(root, file.endsAt ?? file.path);
    const build = builds.find(({ home }) => isWithin(home, path));
    const destination = build?.installed.get(path);
    return build ? { ...file, goesTo: typeof destination === "string" ? posix.dirname(destination) : "" } : file;
  });
}
