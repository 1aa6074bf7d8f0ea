import { Installation } from "../inspect/installed.js";
import { locateInstalled } from "../verbs/installed.js";
import { directoriesOf, siteOf } from "../verbs/site.js";
import { warnOfPendingRecovery } from "./carry-out.js";
import type { Context, Values } from "./command.js";
import { type SITE_FLAGS, siteOptionsFrom } from "./shared-flags.js";

/** The records for a command that only reads them, and the names of the packages that `words` name. */
export async function installationFrom(
  flags: Values<typeof SITE_FLAGS>,
  words: readonly string[],
  context: Context,
): Promise<{ installation: Installation; packages: string[] }> {
  const options = siteOptionsFrom(flags, context);
  const directories = await directoriesOf(options);
  const { site, packages } =
    words.length > 0
      ? locateInstalled(words, directories, options)
      : { site: siteOf(directories, [], options), packages: [] };
  warnOfPendingRecovery(context.terminal, site);
  return { installation: new Installation(site), packages };
}
