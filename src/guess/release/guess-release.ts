// Guesses the install.yml of a prebuilt release that has none.

import type { Environment } from "../../dirs/variables.js";
import { childOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import type { SourceTree } from "../../source/types.js";
import { as, destinationOf, type Proposal } from "../proposal.js";
import { specTextOf } from "../spec-text.js";
import { binFlagOf, type Command, chosenCommands, JAR, overlookedAmong } from "./commands.js";
import { forPeople, forReaders, underOwnNames } from "./companions.js";
import { mendingOf } from "./desktop-entries.js";
import { entryPointsOf, isNamedFor, isProgram } from "./entry-points.js";
import { needsWrapper, startWarningsOf } from "./launchers.js";
import { commandOf, loneCommandOf, namingOf } from "./names.js";
import { assertPrebuilt, notAProgram } from "./no-program.js";
import { contentsOf, type Shipped } from "./release-files.js";
import { asLink, treeProposals } from "./whole-tree.js";

/** These name no package. */
const GENERIC_NAME = /^(package|usr|local|opt|s?bin|dist|build|out|release|download|latest|archive)$/;

export interface ReleaseOptions {
  /** The file's or directory's name as downloaded. */
  fileName: string;
  isLoneFile?: boolean;
  env: Environment;
  name?: string;
  /** For a release whose files do not say what it is called. */
  defaultName?: string;
  version?: string;
  /** The words of --bin. */
  bin?: readonly string[];
}

export interface GuessedRelease {
  /** An install.yml in the latest format, without a schema line. Its sources are relative to `root`. */
  text: string;
  root: string;
  name: string;
  version?: string;
  commands: string[];
  notes: string[];
  warnings: string[];
}

/** A file, and a place for it outside the release's own tree. */
type Placing = [file: Shipped, proposal: Proposal];

/** `top` is the tree's own path of the directory, or of the archive's "/". */
export async function guessRelease(tree: SourceTree, top: string, options: ReleaseOptions): Promise<GuessedRelease> {
  const { fileName, isLoneFile, env, bin = [] } = options;
  const { root, wrappers, files, leftOut } = contentsOf(tree, top);
  const namings = [fileName, ...wrappers].map(namingOf);
  // What the release calls itself finds its programs, whatever the user calls the package.
  const ownName =
    namings.find(({ name }) => name && !GENERIC_NAME.test(name))?.name ?? options.name ?? options.defaultName;
  const ownVersion = namings.find((naming) => naming.version)?.version;
  const version = options.version ?? ownVersion;

  const lone = isLoneFile ? files[0] : undefined;
  if (lone && !isProgram(lone) && !JAR.test(lone.name)) throw notAProgram(fileName, lone);
  const programs = lone ? [lone] : entryPointsOf(files, ownName ?? "");
  if (!lone && bin.length === 0) assertPrebuilt(fileName, ownName ?? "", files, programs);
  // pnpm ships only bin/pnpm.cjs, and is run as pnpm.
  const isOwnScript = (name: string): boolean =>
    name.replace(/\.[cm]?js$/, "") === ownName && !programs.some((file) => file.name === ownName);
  const nameFor = ({ name }: Shipped): string =>
    (lone && (ownName && ownName === options.name ? ownName : (loneCommandOf(fileName) ?? options.defaultName))) ||
    (isOwnScript(name) && ownName) ||
    (JAR.test(name) && loneCommandOf(name)) ||
    // perl5.38.0 keeps its version where there is a perl beside it.
    commandOf(name, programs.some((file) => file.name === commandOf(name, ownVersion)) ? undefined : ownVersion);
  const guessed = programs.map((file) => ({ file, name: nameFor(file), usualName: nameFor(file) }));
  const commands =
    bin.length > 0 ? chosenCommands(bin, { name: fileName, files, wrappers, guessed, nameFor }) : guessed;
  const main = commands.find(({ file }) => isNamedFor(ownName ?? "", file)) ?? (commands[0] as Command);
  const name = options.name ?? ownName ?? main.name;

  const warnings = startWarningsOf(commands, env);
  const ownFiles = new Set(commands.map(({ file }) => file));
  const companions = files.flatMap((file): Placing[] => {
    const proposal = ownFiles.has(file) ? undefined : forReaders(file, main.usualName);
    return proposal ? underOwnNames(proposal, commands, guessed).map((each) => [file, each]) : [];
  });
  for (const [file, { key, fields }] of companions) {
    if (key !== "desktop-files") continue;
    const [bytes] = await tree.read([childOf(root, file.endsAt)]);
    const { replace, missing } = mendingOf(String(bytes), [main, ...commands], env);
    fields.replace = replace;
    if (missing)
      warnings.push(`the desktop file ${file.path} starts nothing: its Exec is ${missing}, which is not here`);
  }
  const placings: Placing[] = [
    // A program that has the name already keeps it from one that would be renamed to it.
    ...commands
      .toSorted((a, b) => Number(a.name !== a.file.name) - Number(b.name !== b.file.name))
      .map(({ file, name: dst }): Placing => [file, as("exe", file, { dst: dst === file.name ? undefined : dst })]),
    ...companions,
  ];

  const apart = commands.some(({ file }) => JAR.test(file.name) && needsWrapper(file))
    ? undefined
    : proposalsApart(files, placings);
  const notes = [
    apart
      ? "there is no install.yml, so the layout is a guess: each file goes to the directory for its kind"
      : `there is no install.yml, so the layout is a guess: the tree stays whole in libdir/${name}, with links to its programs`,
  ];
  if (leftOut.length > 0) notes.push(`left out what macOS added to the archive: ${someOf(leftOut)}`);
  const overlooked = bin.length > 0 ? [] : overlookedAmong(files, commands).map(({ path }) => path);
  if (overlooked.length > 0)
    notes.push(
      `no command is made for ${someOf(overlooked)}; to choose the commands, name each, as in ${binFlagOf(overlooked[0] as string)}`,
    );
  if (
    !apart &&
    wrappers.length === 0 &&
    ["usr/bin/", "etc/"].every((start) => files.some(({ path }) => path.startsWith(start)))
  )
    notes.push("if its files lie as they belong under /, pass it to --staged");
  const absolute = files.filter(({ link }) => link?.startsWith("/")).map(({ path }) => path);
  if (absolute.length > 0)
    warnings.push(`absolute symlinks lead out of the tree: ${someOf(absolute)}; if it is an image of /, use --staged`);
  const proposals = apart ?? [
    ...treeProposals(
      name,
      files,
      [...ownFiles].filter((file) => !JAR.test(file.name)),
    ),
    ...linksTo(name, placings, warnings),
  ];
  const text = specTextOf(name, proposals, { version });
  return { text, root, name, version, commands: commands.map((command) => command.name), notes, warnings };
}

/** An entry for each file, if every one has a kind and a destination of its own. */
function proposalsApart(files: readonly Shipped[], placings: readonly Placing[]): Proposal[] | undefined {
  const placed = new Map<Shipped, Proposal[]>();
  for (const [file, proposal] of placings) placed.set(file, [...(placed.get(file) ?? []), proposal]);
  const proposals = new Map<string, Proposal>();
  for (const file of files) {
    for (const proposal of file.link === undefined ? (placed.get(file) ?? [forPeople(file)]) : [undefined]) {
      if (!proposal || proposals.has(destinationOf(proposal))) return undefined;
      proposals.set(destinationOf(proposal), proposal);
    }
  }
  return [...proposals.values()];
}

function linksTo(pkg: string, placings: readonly Placing[], warnings: string[]): Proposal[] {
  const links = new Map<string, Proposal>();
  const unlinked: string[] = [];
  for (const [file, proposal] of placings) {
    // A mended file is a copy of its own.
    const link = proposal.fields.replace
      ? proposal
      : asLink(pkg, file, proposal, proposal.key === "exe" && needsWrapper(file));
    if (link && !links.has(destinationOf(link))) links.set(destinationOf(link), link);
    else unlinked.push(file.path);
  }
  if (unlinked.length > 0)
    warnings.push(`no link is made to ${someOf(unlinked)}: another file has the name, or the path holds an @variable@`);
  return [...links.values()];
}
