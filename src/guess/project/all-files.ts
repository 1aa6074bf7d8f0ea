// What a project's files look like they are for, each in the light of the others.
import { posix } from "node:path";
import type { Surveyed } from "../found.js";
import { type Guess, isProposal, omit, type Proposal } from "../proposal.js";
import { iconsAmong } from "./icons.js";
import { librariesAmong } from "./libraries.js";
import { programsAmong, supportOf } from "./programs.js";
import { guessAlone, PAGE_SOURCE } from "./single-file.js";

/** What a unit's template starts from the package's own directories, directly or through an interpreter. */
const OWN_PROGRAM = /^ExecStart=.*?@(?:s?bindir@|libexecdir@|\w+@\/s?bin)\S*\/([^\s"']+)/im;

const DATA_DIRECTORY = /^share\/([^/]+)(?=\/)/;

const installedNameOf = ({ fields: { src = "", dst } }: Proposal): string =>
  posix.basename(dst && !dst.endsWith("/") ? dst : src);

/** `declared` is what the project's manifest gave. */
export function guessFiles(
  all: readonly Surveyed[],
  project: string,
  hasVersion: boolean,
  declared: readonly Guess[],
): Guess[] {
  const files = all.filter(({ endsAt }) => endsAt !== undefined);
  const byPath = new Map(files.map((file) => [file.path, file]));
  const fileOf = ({ fields }: Proposal): Surveyed | undefined => byPath.get(fields.src ?? "");
  const alone = files.flatMap((file) => guessAlone(file, hasVersion) ?? []);
  const known = new Set(alone.filter(isProposal).map(fileOf));
  const others = files.filter((file) => !known.has(file));

  const hasManifest = declared.length > 0;
  const programs = programsAmong(others, { project, hasVersion, hasManifest, documented: documentedIn(alone) });
  const listed = [...declared, ...programs].filter(isProposal).filter(({ key }) => key === "exe");
  const commands = new Set(listed.map(installedNameOf));
  const desktopFiles = alone.filter(isProposal).flatMap((one) => (one.key === "desktop-files" && fileOf(one)) || []);
  const guesses = [
    ...alone.map((guess) => {
      const file = isProposal(guess) && guess.key.startsWith("systemd") ? fileOf(guess) : undefined;
      const runs = file && OWN_PROGRAM.exec(file.head())?.[1];
      return file && runs && !commands.has(runs) ? omit(file, `it runs ${runs}, which is not listed`) : guess;
    }),
    ...programs,
    ...supportOf(others, programs.filter(isProposal), project),
    ...librariesAmong(files, hasManifest || listed.length > 0),
    ...iconsAmong(others, desktopFiles, project),
    ...others.flatMap(({ path }) => {
      const directory = DATA_DIRECTORY.exec(path);
      return directory?.[1] === project
        ? omit({ path: directory[0] }, "list it under data if the programs need it")
        : [];
    }),
    ...all.flatMap((file) =>
      file.directory === "bin" && !file.endsAt ? omit(file, "it leads to no file of the project") : [],
    ),
  ];
  return withLinks(guesses, fileOf);
}

function documentedIn(guesses: readonly Guess[]): Set<string> {
  const names = guesses.flatMap((guess) => {
    if (isProposal(guess) && guess.key.startsWith("completions"))
      return installedNameOf(guess).replace(/^_|\.(bash|fish|elv|nu)$/g, "");
    const page = isProposal(guess) ? installedNameOf(guess) : posix.basename(guess.path).replace(PAGE_SOURCE, "");
    return /^(.+)\.[168](\.gz|\.in)?$/.exec(page)?.[1] ?? [];
  });
  return new Set(names);
}

/** A symlink to a file that goes to the same directory stays a symlink. Any other is followed. */
function withLinks(guesses: readonly Guess[], fileOf: (proposal: Proposal) => Surveyed | undefined): Guess[] {
  const proposals = guesses.filter(isProposal);
  return guesses.flatMap((guess): Guess | [] => {
    const file = isProposal(guess) ? fileOf(guess) : undefined;
    if (!isProposal(guess) || file?.link === undefined || !/^(exe|libs|man)$/.test(guess.key)) return guess;
    const end = proposals.find(({ key, fields }) => key === guess.key && fields.src === file.endsAt);
    if (!end || [end, guess].some(({ fields }) => fields.dst?.includes("/"))) return guess;
    const [link, dst] = [installedNameOf(end), installedNameOf(guess)];
    if (link === dst) return [];
    const sectionOf = (name: string): string | undefined => /\.\w+(\.gz)?$/.exec(name)?.[0];
    const isApart = guess.key === "man" && sectionOf(link) !== sectionOf(dst);
    // In a link, a name with an @ might be filled in.
    return isApart || (link + dst).includes("@") ? guess : { key: guess.key, fields: { link, dst } };
  });
}
