import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import type { Directories } from "../dirs/resolve.js";
import { RinstallError } from "../errors.js";
import { isWithin, nameOf, parentOf } from "../os/paths.js";
import { commandLineOf } from "../os/printable.js";
import { type Site, siteAt } from "../plan/site.js";
import { RECORD_SUFFIX, readRecord } from "../record/state.js";
import { destdirOf, type SiteOptions, siteOf } from "./site.js";
export interface Installed {
  site: Site;
  packages: string[];
}

/** Finds the state directory for packages given by name or by the path of their record. */
export function locateInstalled(words: readonly string[], directories: Directories, options: SiteOptions): Installed {
  const located = words.map((word): Installed => {
    const path = resolve(options.cwd, word);
    const isPath = word.includes("/") || (word.endsWith(RECORD_SUFFIX) && existsSync(path));
    return isPath
      ? locateRecord(word, path, options)
      : { site: siteOf(directories, [word], options), packages: [word] };
  });
  const [first] = located;
  if (!first) throw new RinstallError("usage", "no package is named", { hint: "name at least one" });
  if (located.some(({ site }) => site.state?.path !== first.site.state?.path)) {
    throw new RinstallError("usage", "these packages are recorded in different directories", {
      hint: "name them in separate commands",
    });
  }
  return { site: first.site, packages: [...new Set(located.flatMap(({ packages }) => packages))] };
}

function locateRecord(word: string, path: string, options: SiteOptions): Installed {
  const pkg = nameOf(path).slice(0, -RECORD_SUFFIX.length);
  const record = path.endsWith(RECORD_SUFFIX) ? readRecord(parentOf(path), pkg) : undefined;
  if (!record) {
    throw new RinstallError("not-installed", `there is no record at ${word}`, {
      hint: "give a package's name, or the path of its .pkg file",
    });
  }
  const destdir = destdirOf(options);
  const root = destdir?.location ?? "/";
  const directory = realpathSync.native(parentOf(path));
  if (!isWithin(root, directory)) {
    throw new RinstallError("usage", `${word} is outside the destdir ${destdir?.typed}`, {
      hint: "leave out --destdir, and unset DESTDIR",
    });
  }
  const stateDirectory = root === "/" ? directory : directory.slice(root.length) || "/";
  const home = parentOf(record.path);
  // A staged record names the live system's paths: following it without its destdir would remove the wrong files.
  if (stateDirectory !== home && stateDirectory.endsWith(home) && !isSameDirectory(home, directory)) {
    throw new RinstallError("usage", `${word} was staged under a destdir`, {
      hint: `pass ${commandLineOf(["--destdir", directory.slice(0, -home.length)])}`,
    });
  }
  const isAtHome = isSameDirectory(root === "/" ? home : root + home, directory);
  return {
    site: siteAt({ destdir, stateDirectory: isAtHome ? home : stateDirectory }),
    packages: [pkg],
  };
}

function isSameDirectory(path: string, realPath: string): boolean {
  return existsSync(path) && realpathSync.native(path) === realPath;
}
