// Where else packages are usually recorded, for someone who looks in the wrong place.

import { statSync } from "node:fs";
import { RinstallError } from "../errors.js";
import { recordedPackages } from "../record/state.js";
import { directoriesOf, type SiteOptions, siteOf } from "./site.js";

interface Place extends Pick<SiteOptions, "scope" | "directories"> {
  /** The flags that lead there. */
  flags: string[];
}

export interface OtherSite {
  flags: string[];
  packages: string[];
  /** Changing it takes root. */
  needsRoot: boolean;
}

/** Each usual place but the one that `options` lead to, if it has packages. */
export async function otherSitesOf(options: SiteOptions, packages: readonly string[] = []): Promise<OtherSite[]> {
  const { cwd, env, destdir } = options;
  const under = (prefix: string, localstatedir?: string): Place => ({
    flags: ["--prefix", prefix, ...(localstatedir ? ["--localstatedir", localstatedir] : [])],
    directories: { prefix, localstatedir },
  });
  const places: Place[] = [
    { flags: ["--user"], scope: "user" },
    { flags: ["--system"], scope: "system" },
    under("/usr/local"),
    under("/usr"),
    under("/usr", "/var"),
    ...(env.HOME ? [under(`${env.HOME}/.local`)] : []),
  ];
  const stateOf = async (each: SiteOptions): Promise<string | undefined> =>
    siteOf(await directoriesOf({ ...each, onWarning: undefined }), packages, each).state?.location;
  const seen = new Set([await stateOf(options).catch(() => undefined)]);
  const found: OtherSite[] = [];
  for (const { flags, ...place } of places) {
    try {
      const location = (await stateOf({ cwd, env, destdir, ...place })) as string;
      const names = seen.has(location) ? [] : recordedPackages(location);
      seen.add(location);
      if (names.length > 0)
        found.push({ flags, packages: names, needsRoot: statSync(location).uid === 0 && process.geteuid?.() !== 0 });
    } catch (error) {
      // A place that cannot be looked at is no suggestion.
      if (!(error instanceof RinstallError)) throw error;
    }
  }
  return found;
}
