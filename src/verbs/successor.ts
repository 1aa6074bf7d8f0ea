// A guessed release that is to update something takes over what is known of that package: its name, and its --bin.

import { type Directories, directoryOf } from "../dirs/resolve.js";
import { loneCommandOf } from "../guess/release/names.js";
import { Installation } from "../inspect/installation.js";
import { nameOf, parentOf } from "../os/paths.js";
import { commandLineOf } from "../os/printable.js";
import type { Site } from "../plan/site.js";
import type { PackageRecord } from "../record/model.js";
import type { Guess, Project } from "../source/types.js";

export async function asSuccessor(
  project: Project,
  guess: Guess,
  directories: Directories,
  site: Site,
): Promise<Project> {
  const installation = new Installation(site);
  const records = installation.recordsOf(installation.packages);
  const same = records.find(([name]) => name === guess.name);
  const found = same || guess.isNamed ? [same] : records.filter((each) => isEarlierVersion(each, guess, directories));
  const [name, record] = (found.length === 1 && found[0]) || [];
  const bin = guess.bin ? undefined : record?.details.source?.bin;
  if (name === undefined || (same && !bin)) return project;

  const successor = await guess.again({ name, bin: bin ?? guess.bin });
  // It may be another edition, so even a quiet run says this.
  if (!same)
    successor.spec.warnings.push(
      `this is taken for the next version of ${name}, whose commands it has; to have both, pass --name NAME and --bin PROGRAM=NAME`,
    );
  const chosen = bin && commandLineOf(bin.flatMap((word) => ["--bin", word]));
  const notes = chosen ? [`its commands are as chosen before: ${chosen}; an empty --bin forgets that`] : [];
  return { ...successor, request: project.request, notes: [...(successor.notes ?? []), ...notes] };
}

/** A like name, and a command in common. An earlier guess may have left a version or a platform in either. */
function isEarlierVersion(
  [name, { details, entries }]: [string, PackageRecord],
  guess: Guess,
  directories: Directories,
): boolean {
  const firstWordOf = (text: string): string | undefined => /\d*\p{L}+/u.exec(text.toLowerCase())?.[0];
  if (details.source?.layout !== "guessed" || firstWordOf(name) !== firstWordOf(guess.name)) return false;
  const bindir = directoryOf(directories, "bindir", name);
  const commands = entries.filter(({ path }) => parentOf(path) === bindir).map(({ path }) => nameOf(path));
  // A name that the user gave a command, as to have two versions side by side, is no leftover.
  const meant = details.source.bin
    ? commands
    : [...commands, ...[...commands, nameOf(details.source.location)].map(loneCommandOf)];
  return guess.commands.some((command) => meant.includes(command));
}
