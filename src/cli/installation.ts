import type { Installation } from "../inspect/installation.js";
import { openInstallation } from "../verbs/inspect.js";
import { warnOfPendingRecovery } from "./carry-out.js";
import type { Context, Values } from "./command.js";
import { type SITE_FLAGS, siteOptionsFrom } from "./shared-flags.js";

/** The records for a command that only reads them, and the names of the packages that `words` name. */
export async function installationFrom(
  flags: Values<typeof SITE_FLAGS>,
  words: readonly string[],
  context: Context,
): Promise<{ installation: Installation; packages: string[] }> {
  const opened = await openInstallation(words, siteOptionsFrom(flags, context));
  warnOfPendingRecovery(context.terminal, opened.installation.site);
  return opened;
}
