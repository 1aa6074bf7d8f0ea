// Guesses the install.yml of a prebuilt release that has none.
import { someOf } from "../../os/printable.js";
import type { SourceTree } from "../../source/types.js";
import { mismatchOf, platformOf } from "../binary.js";
import { as, destinationOf, type Proposal } from "../proposal.js";
import { specTextOf } from "../spec-text.js";
import { forPeople, forReaders } from "./companions.js";
import { entryPointsOf, isNamedFor, isProgram } from "./entry-points.js";
import { commandOf, loneCommandOf, namingOf } from "./names.js";
import { assertPrebuilt, notAProgram } from "./no-program.js";
import { contentsOf, type Shipped } from "./shipped-files.js";
import { asLink, treeProposals } from "./whole-tree.js";

/** These name no package. */
const GENERIC_NAME = /^(package|usr|local|opt|s?bin|dist|build|out|release|download|latest|archive)$/;

export interface ReleaseOptions {
  /** The file's or directory's name as downloaded. */
  fileName: string;
  name?: string;
  version?: string;
  isLoneFile?: boolean;
}

export interface GuessedRelease {
  /** An install.yml in the latest format, without a schema line. Its sources are relative to `root`. */
  text: string;
  root: string;
  name: string;
  version?: string;
  notes: string[];
  warnings: string[];
}

/** `top` is the tree's own path of the directory, or of the archive's "/". */
export async function guessRelease(tree: SourceTree, top: string, options: ReleaseOptions): Promise<GuessedRelease> {
  const { fileName, isLoneFile } = options;
  const { root, wrappers, files, leftOut } = contentsOf(tree, top);
  const namings = [fileName, ...wrappers].map(namingOf);
  // What the release calls itself finds its programs, whatever the user calls the package.
  const ownName = namings.find(({ name }) => name && !GENERIC_NAME.test(name))?.name ?? options.name;
  const ownVersion = namings.find((naming) => naming.version)?.version;
  const version = options.version ?? ownVersion;

  const lone = isLoneFile ? files[0] : undefined;
  if (lone && !isProgram(lone)) throw notAProgram(fileName, lone);
  const programs = lone ? [lone] : entryPointsOf(files, ownName ?? "");
  if (!lone) assertPrebuilt(fileName, ownName ?? "", files, programs);
  // pnpm ships only bin/pnpm.cjs, and is run as pnpm.
  const isOwnScript = (name: string): boolean =>
    name.replace(/\.[cm]?js$/, "") === ownName && !programs.some((file) => file.name === ownName);
  const commandFor = ({ name }: Shipped): string =>
    (lone && (ownName && ownName === options.name ? ownName : loneCommandOf(fileName))) ||
    (isOwnScript(name) && ownName) ||
    // perl5.38.0 keeps its version where there is a perl beside it.
    commandOf(name, programs.some((file) => file.name === commandOf(name, ownVersion)) ? undefined : ownVersion);
  const command = commandFor(programs.find((file) => isNamedFor(ownName ?? "", file)) ?? (programs[0] as Shipped));
  const name = options.name ?? ownName ?? command;

  const wanted = new Map<Shipped, Proposal>();
  // A program that has the name already keeps it from one that would be renamed to it.
  for (const file of programs.toSorted((a, b) => Number(commandFor(a) !== a.name) - Number(commandFor(b) !== b.name))) {
    wanted.set(file, as("exe", file, { dst: commandFor(file) === file.name ? undefined : commandFor(file) }));
  }
  for (const file of files) {
    const proposal = wanted.get(file) ?? forReaders(file, command);
    if (proposal) wanted.set(file, proposal);
  }

  const apart = proposalsApart(files, wanted);
  const notes = [
    apart
      ? "there is no install.yml, so the layout is a guess: each file goes to the directory for its kind"
      : `there is no install.yml, so the layout is a guess: the tree stays whole in libdir/${name}, with links to its programs`,
  ];
  if (leftOut.length > 0) notes.push(`left out what macOS added to the archive: ${someOf(leftOut)}`);
  const warnings = platformWarnings(programs, commandFor);
  const absolute = files.filter(({ link }) => link?.startsWith("/")).map(({ path }) => path);
  if (absolute.length > 0)
    warnings.push(`absolute symlinks lead out of the tree: ${someOf(absolute)}; if it is an image of /, use --staged`);
  const proposals = apart ?? [...treeProposals(name, files, programs), ...linksTo(name, wanted, warnings)];
  return { text: specTextOf(name, proposals, { version }), root, name, version, notes, warnings };
}

/** An entry for each file, if every one has a kind and a destination of its own. */
function proposalsApart(files: readonly Shipped[], wanted: ReadonlyMap<Shipped, Proposal>): Proposal[] | undefined {
  const proposals = new Map<string, Proposal>();
  for (const file of files) {
    const proposal = file.link === undefined ? (wanted.get(file) ?? forPeople(file)) : undefined;
    if (!proposal || proposals.has(destinationOf(proposal))) return undefined;
    proposals.set(destinationOf(proposal), proposal);
  }
  return [...proposals.values()];
}

function linksTo(pkg: string, wanted: ReadonlyMap<Shipped, Proposal>, warnings: string[]): Proposal[] {
  const links = new Map<string, Proposal>();
  const unlinked: string[] = [];
  for (const [file, proposal] of wanted) {
    const link = asLink(pkg, file, proposal);
    if (link && !links.has(destinationOf(link))) links.set(destinationOf(link), link);
    else unlinked.push(file.path);
  }
  if (unlinked.length > 0)
    warnings.push(`no link is made to ${someOf(unlinked)}: another file has the name, or the path holds an @variable@`);
  return [...links.values()];
}

function platformWarnings(programs: readonly Shipped[], commandFor: (file: Shipped) => string): string[] {
  const commands = new Map<string, string[]>();
  for (const file of programs) {
    const mismatch = mismatchOf(platformOf(file.head()));
    if (mismatch) commands.set(mismatch, [...(commands.get(mismatch) ?? []), commandFor(file)]);
  }
  return [...commands].map(([mismatch, names]) => `${someOf(names)} ${names.length > 1 ? "are" : "is"} ${mismatch}`);
}
