import { RinstallError } from "../errors.js";
import { commandLineOf } from "../os/printable.js";
import { type OtherSite, otherSitesOf } from "../verbs/other-sites.js";
import type { Command, Context, Values } from "./command.js";
import { counted } from "./report/terminal.js";
import { type SITE_FLAGS, siteOptionsFrom } from "./shared-flags.js";

type Given = Values<typeof SITE_FLAGS> & { yes?: boolean; force?: boolean };

/** If the packages that are not installed here are installed in one usual place, the error gives the command for it. */
export async function pointToOtherSite(
  error: RinstallError,
  command: Command,
  operands: string[],
  flags: Given,
  context: Context,
): Promise<never> {
  const places = await otherSitesOf(siteOptionsFrom(flags, context), operands);
  const place = places.find(({ packages }) => operands.every((name) => packages.includes(name)));
  if (!place) throw error;
  const needsRoot = place.needsRoot && "yes" in command.flags;
  const rest = [...(flags.force ? ["--force"] : []), ...(flags.yes ? ["-y"] : [])];
  const line = commandLineOf([
    ...(needsRoot ? ["sudo"] : []),
    ...wordsFor(command.name, place, flags),
    ...rest,
    ...operands,
  ]);
  throw new RinstallError(error.code, error.message, { hint: `it is installed elsewhere; run: ${line}` });
}

export async function notesOfOtherSites(flags: Given, context: Context): Promise<string[]> {
  const places = await otherSitesOf(siteOptionsFrom(flags, context));
  return places.map(
    (place) =>
      `nothing is installed here, but "${commandLineOf(wordsFor("list", place, flags))}" has ${counted(place.packages.length, "package")}`,
  );
}

/** Files in the way may be the same package's, under a record that is kept in another place. */
export async function warnOfOtherRecords(names: readonly string[], flags: Given, context: Context): Promise<void> {
  for (const place of await otherSitesOf(siteOptionsFrom(flags, context), names)) {
    for (const name of names.filter((each) => place.packages.includes(each)))
      context.terminal.warn(
        `${name} is also recorded elsewhere; if these are its files, update it with ${commandLineOf([...place.flags, "--update"])}`,
      );
  }
}

function wordsFor(command: string, place: OtherSite, { destdir }: Given): string[] {
  return ["rinstall", command, ...place.flags, ...(destdir === undefined ? [] : ["--destdir", destdir])];
}
