// What to say of the choices that an upgrade repeats, when a command by hand may lose them.

import { flagOf, type Variable } from "../../dirs/variables.js";
import { commandLineOf } from "../../os/printable.js";
import { type Choices, isUpgradable, type PackageDetails } from "../../record/model.js";
import { compareVersions } from "../../record/versions.js";

/** For a rollback from the version `left`. */
export function upgradeNotesOf(pkg: string, left: PackageDetails | undefined, restored: PackageDetails): string[] {
  const { version, source, choices, set = [] } = restored;
  const isForward = (compareVersions(version, left?.version) ?? 0) > 0;
  if (!choices || !isUpgradable(choices) || !left?.choices || isForward || source?.sha256 === left.source?.sha256)
    return [];
  // An address that holds its version gives nothing newer.
  if (!source?.github && source?.location !== left.source?.location) return [];
  const { repository, tag } = source?.github ?? {};
  const install = [
    "rinstall",
    "install",
    ...(source?.layout === "staged" ? ["--staged"] : []),
    `github:${repository}@${tag}`,
    "--update",
    source?.layout ? "--name" : "--pkgs",
    pkg,
    ...flagsOf(choices).flat(),
    ...set.flatMap((name) => ["--set", `${name}=...`]),
  ];
  const remedy = repository
    ? `to pin this one, run with the same scope and directories: ${commandLineOf(install)}`
    : "to keep this one, name only the other packages, or install it from a file";
  return [`the next "rinstall upgrade" would bring the newest ${pkg} again; ${remedy}`];
}

/** `install --update` does just what it is told, so it must say what it was not told again. */
export function droppedChoicesOf(pkg: string, before: Choices | undefined, now: Choices | undefined): string[] {
  if (!before || !now) return [];
  const given = new Set(flagsOf(now).map(([flag]) => flag));
  const dropped = flagsOf(before).filter(([flag]) => !given.has(flag));
  // The others mostly follow from the first.
  const moved = Object.entries(before.directories).find(
    ([name, value]) => name !== "runstatedir" && value !== now.directories[name],
  );
  if (moved?.[1]) dropped.push([flagOf(moved[0] as Variable), moved[1]]);
  return dropped.length > 0
    ? [`${pkg} was installed with ${commandLineOf(dropped.flat())}; pass that again to keep it so`]
    : [];
}

/** Each choice as its flag and any value, without the directories. */
function flagsOf({ asset, exclude = [], completions = [], userExtras, keep }: Choices): string[][] {
  return [
    ...(asset ? [["--asset", asset]] : []),
    ...exclude.map((glob) => ["--exclude", glob]),
    ...completions.map((shell) => ["--completions", shell]),
    ...(userExtras ? [["--user-extras"]] : []),
    ...(keep === false ? [["--no-keep"]] : []),
  ];
}
