import { Installation } from "../inspect/installed.js";
import { groundOf, siteOf } from "../plan/site.js";

import { locateInstalled } from "../plan/uninstall.js";
import { warnOfPendingRecovery } from "./carry-out.js";
import type { Context, Values } from "./command.js";
import { destdirFrom, directoriesFrom, type SITE_FLAGS } from "./shared-flags.js";

/** The records for a command that only reads them, and the names of the packages that `words` name. */
export async function installationFrom(
  flags: Values<typeof SITE_FLAGS>,
  words: readonly string[],
  context: Context,
): Promise<{ installation: Installation; packages: string[] }> {
  const directories = await directoriesFrom(flags, context);
  const options = { cwd: context.cwd, destdir: destdirFrom(flags, context) };
  const { site, packages } =
    words.length > 0
      ? locateInstalled(words, directories, options)
      : { site: siteOf(directories, [], options), packages: [] };
  warnOfPendingRecovery(context.terminal, groundOf(site));
  return { installation: new Installation(site), packages };
}
