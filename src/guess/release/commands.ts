// Which programs become commands, and under which names: as guessed, or as --bin says.

import { RinstallError } from "../../errors.js";
import { commandLineOf, someOf } from "../../os/printable.js";
import { isCompiled, mismatchOf, platformOf } from "../binary.js";
import { SKIPPED } from "../found.js";
import { isForUsers, isHelper, isProgram } from "./entry-points.js";
import { loneCommandOf } from "./names.js";
import type { Shipped } from "./release-files.js";

export interface Command {
  file: Shipped;
  name: string;
  /** The name that it has without --bin. */
  usualName: string;
}

export const JAR = /\.jar$/i;
const COMMAND_NAME = /^(?!\.\.?$)[^/\p{Cc}]{1,200}$/u;

export interface Release {
  /** As messages name it. */
  name: string;
  files: readonly Shipped[];
  wrappers: readonly string[];
  guessed: readonly Command[];
  nameFor(file: Shipped): string;
}

/** Each word is PROGRAM or PROGRAM=NAME. */
export function chosenCommands(words: readonly string[], release: Release): Command[] {
  const commands = new Map<string, Command>();
  for (const word of words) {
    const at = release.files.some(({ path, name }) => word === path || word === name) ? -1 : word.lastIndexOf("=");
    const program = at < 0 ? word : word.slice(0, at);
    const file = soleMatchOf(program, release);
    const usualName = release.guessed.find((each) => each.file === file)?.name ?? release.nameFor(file);
    const name = at < 0 ? usualName : word.slice(at + 1);
    if (!COMMAND_NAME.test(name))
      throw new RinstallError("usage", `"${name}" cannot be a command's name`, {
        hint: "it becomes a file's name, so choose a short one without a /",
      });
    const other = commands.get(name)?.file;
    if (other && other !== file)
      throw new RinstallError("usage", `${other.path} and ${file.path} would both be the command ${name}`, {
        hint: `rename one, as in ${binFlagOf(`${file.path}=NAME`)}`,
      });
    commands.set(name, { file, name, usualName });
  }
  return [...commands.values()];
}

function soleMatchOf(program: string, release: Release): Shipped {
  const [file, ...others] = matchesOf(program, release);
  if (file && others.length === 0) return file;
  const listOf = (files: readonly Shipped[]): string =>
    someOf(
      files.map(({ path }) => path),
      20,
    );
  if (file)
    throw new RinstallError("usage", `${binFlagOf(program)} matches several files: ${listOf([file, ...others])}`, {
      hint: "give the path of the one that you mean",
    });
  const programs = [
    ...new Set([
      ...release.guessed.map((each) => each.file),
      ...release.files.filter((file) => isForUsers(file) && isRunnable(file)),
    ]),
  ];
  throw new RinstallError("not-found", `${binFlagOf(program)} matches nothing in ${release.name}`, {
    hint:
      programs.length > 0 ? `its programs are ${listOf(programs)}` : "it has no program; give the path of a file in it",
  });
}

/** By the first of these ways that finds any. The last lets a choice outlast a version in the file's name. */
function matchesOf(program: string, { files, wrappers, guessed, nameFor }: Release): Shipped[] {
  const path = program.replace(/^(\.\/)+/, "");
  const regular = files.filter((file) => file.link === undefined || file.head() !== "");
  const unversioned = (text: string): string =>
    text
      .split("/")
      .map((name) => loneCommandOf(name) ?? name)
      .join("/");
  const ways: (() => Shipped[])[] = [
    () =>
      regular.filter(
        (file) =>
          wrappers.some((_, depth) => [...wrappers.slice(depth), file.path].join("/") === path) || file.path === path,
      ),
    () => guessed.filter(({ name, file }) => name === path || file.name === path).map(({ file }) => file),
    () => regular.filter((file) => file.name === path && isRunnable(file)),
    () => regular.filter((file) => file.name === path),
    () => regular.filter((file) => isRunnable(file) && [nameFor(file), file.name.replace(/\.\w+$/, "")].includes(path)),
    () =>
      regular.filter(
        (file) =>
          isRunnable(file) && `/${unversioned([...wrappers, file.path].join("/"))}`.endsWith(`/${unversioned(path)}`),
      ),
  ];
  for (const way of ways) {
    const found = way();
    if (found.length > 0) return found;
  }
  return [];
}

function isRunnable(file: Shipped): boolean {
  return JAR.test(file.name) || isProgram(file);
}

/** Programs that got no command, though they lie where commands do, and no deeper. */
export function overlookedAmong(files: readonly Shipped[], commands: readonly Command[]): Shipped[] {
  const depthOf = ({ path }: Shipped): number => path.split("/").length;
  const depth = Math.max(...commands.map(({ file }) => depthOf(file)));
  const taken = new Set(commands.flatMap(({ file, name }) => [file.endsAt, name]));
  return files.filter((file) => {
    if (depthOf(file) > depth || taken.has(file.endsAt) || taken.has(file.name) || isHelper(file)) return false;
    if (!file.isExecutable || file.directory.split("/").some((name) => SKIPPED.test(name))) return false;
    const isLikely = /(^|\/)s?bin$/.test(file.directory) ? isProgram(file) : !file.directory && isCompiled(file);
    return isLikely && !mismatchOf(platformOf(file.head()));
  });
}

export function binFlagOf(word: string): string {
  return commandLineOf(["--bin", word]);
}
