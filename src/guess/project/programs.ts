// Which of a project's executables are for its users, and not for its developers.

import { isCompiled } from "../binary.js";
import { HOUSEKEEPING, type Surveyed } from "../found.js";
import { type Guess, omit, type Proposal } from "../proposal.js";
import { isLibtoolWrapper } from "./builds.js";
import { C_SOURCE } from "./libraries.js";
import { finished } from "./templates.js";

const SCRIPT_ENDING = /\.(sh|bash|py|pl|rb|[cm]?js)$/;
/** Such as git's GIT-VERSION-GEN. */
const BUILD_HELPER = /^[A-Z]+([-_][A-Z]+)+$/;
const USUAL_DIRECTORY = /^(|bin|build(\/bin)?)$/;
const OTHER_DIRECTORY = /^(build\/)?(scripts?|src|programs?|cli|tools?)$/;

export interface Clues {
  project: string;
  hasVersion: boolean;
  /** The commands that have a man page or a completion. */
  documented: ReadonlySet<string>;
  /** A manifest has named the programs already. */
  hasManifest: boolean;
}

export function programsAmong(files: readonly Surveyed[], clues: Clues): Guess[] {
  const { project, documented, hasManifest, hasVersion } = clues;
  const nameOf = ({ name }: Surveyed): string => name.replace(/\.in$/, "");
  const commandOf = (file: Surveyed): string => nameOf(file).replace(SCRIPT_ENDING, "");
  const isInPlace = ({ directory, goesTo }: Surveyed): boolean =>
    goesTo !== undefined || USUAL_DIRECTORY.test(directory) || OTHER_DIRECTORY.test(directory);
  const candidates = files.filter(
    (file) =>
      file.isExecutable &&
      file.goesTo !== "" &&
      (file.directory === "bin" || !HOUSEKEEPING.test(file.name)) &&
      (isCompiled(file) || (isInPlace(file) && file.head().startsWith("#!"))),
  );
  const hasOwnBuild = hasManifest || files.some(({ name }) => C_SOURCE.test(name));
  const isSure = (file: Surveyed): boolean => {
    if (file.goesTo) return /\/s?bin$/.test(file.goesTo);
    if (file.directory === "bin" || documented.has(commandOf(file)) || documented.has(nameOf(file))) return true;
    if (hasManifest || BUILD_HELPER.test(file.name)) return false;
    const isUsual = USUAL_DIRECTORY.test(file.directory);
    if (commandOf(file) === project) return isUsual || isCompiled(file) || documented.size === 0;
    if (isCompiled(file)) return isUsual;
    return isUsual && !hasOwnBuild && (candidates.length === 1 || !SCRIPT_ENDING.test(nameOf(file)));
  };
  const ends = new Set(candidates.filter(isSure).map(({ endsAt }) => endsAt));

  return candidates.map((file) => {
    if (isLibtoolWrapper(file)) return omit(file, "libtool's wrapper, whose program is not built");
    if (file.goesTo && !isSure(file)) return omit(file, `the build installs it in ${file.goesTo}`);
    if (!isSure(file) && !(file.link !== undefined && ends.has(file.endsAt)))
      return omit(file, "no man page or completion has its name, so it may be a developer's tool");
    return finished("exe", file, hasVersion, documented.has(commandOf(file)) ? commandOf(file) : undefined);
  });
}

/** The directories that a script in bin/ finds from its own place, as in ../lib/NAME. */
export function supportOf(files: readonly Surveyed[], programs: readonly Proposal[], project: string): Guess[] {
  const sources = new Set(programs.map(({ fields }) => fields.src));
  const scripts = files.filter((file) => sources.has(file.path) && file.directory === "bin" && !isCompiled(file));
  if (scripts.length === 0) return [];
  const names = new Set([project, ...scripts.map(({ name }) => name)]);
  const guesses = new Map<string, Guess>();
  for (const file of files) {
    const [src, top, name = ""] = /^(lib|libexec)\/([^/]+)/.exec(file.path) ?? [];
    if (!src) continue;
    const isOwn = src !== file.path && (names.has(name) || scripts.some(({ head }) => head().includes(`/${name}/`)));
    const proposal = { key: top === "lib" ? "libs" : "libexec", fields: { src, dst: `${name}/` } };
    guesses.set(src, isOwn ? proposal : omit({ path: src }, "the scripts in bin may need it"));
  }
  return [...guesses.values()];
}
