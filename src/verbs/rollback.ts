import { planRollback } from "../plan/rollback.js";
import type { PackagePlanner } from "./install.js";
import { locateInstalled } from "./locate-packages.js";
import { directoriesToChange, type SiteOptions } from "./site.js";

/** Each word is a package's name, or the path of its record. */
export async function prepareRollback(
  words: readonly string[],
  options: SiteOptions & { force?: boolean },
): Promise<PackagePlanner> {
  const directories = await directoriesToChange(options);
  const { site, packages } = locateInstalled(words, directories, options);
  const { force, env } = options;
  return { directories, site, plan: () => planRollback(site, packages, { force, env }) };
}
