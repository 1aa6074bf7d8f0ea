import { Installation } from "../inspect/installation.js";
import { locateInstalled } from "./locate-packages.js";
import { directoriesOf, type SiteOptions, siteOf } from "./site.js";

/** The records, for a command that only reads them, and the names of the packages that `words` name. */
export async function openInstallation(
  words: readonly string[],
  options: SiteOptions,
): Promise<{ installation: Installation; packages: string[] }> {
  const directories = await directoriesOf(options);
  const { site, packages } =
    words.length > 0
      ? locateInstalled(words, directories, options)
      : { site: siteOf(directories, [], options), packages: [] };
  return { installation: new Installation(site), packages };
}
