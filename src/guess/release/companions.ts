// The files that come with a release's programs.

import { posix } from "node:path";
import { type Found, LICENCE } from "../found.js";
import { icon } from "../icon.js";
import { as, type Proposal } from "../proposal.js";
import type { Command } from "./commands.js";

/** Deeper in a bundled tree, such files belong to its parts: node has npm's pages under lib/. */
const OWN_DIRECTORY =
  /^((usr|local|share|contrib|extras?|etc|misc|assets|res|resources|shell|docs?)(\/|$))*($|man(ual|pages?|\d)?(\/|$)|[^/]*complet[^/]*(\/|$)|(bash|zsh|fish|elvish|nushell)(\/|$)|applications$|(icons?|pixmaps)(\/|$))/i;
const DOCUMENT =
  /^(README|CHANGE(LOG|S)|NEWS|HISTORY|AUTHORS|CONTRIBUTORS|CREDITS|THANKS|INSTALL|TODO|FAQ|RELEASE[-_]?NOTES)(\.(txt|rst|html))?$|\.(md|markdown|adoc|rst|pdf)$/i;
const OTHER_LICENCE = /^(third[-_]?party.*|copyright|patents|(.*[-_.])?licen[cs]es?)(\.(txt|md|html))?$/i;
/** The name of a completion that is known only by its directory or ending. */
const NAMELESS = /^_?((bash|zsh|fish|(auto)?complet(e|ions?))[-_.]?)+$/;
const SHELL_BY_ENDING: Record<string, string> = { bash: "bash", fish: "fish", elv: "elvish", nu: "nushell" };

/** A file that another program looks for in a certain place. `command` is the release's main program. */
export function forReaders(file: Found, command: string): Proposal | undefined {
  if (!OWN_DIRECTORY.test(file.directory) || file.head() === "") return undefined;
  if (file.name.endsWith(".desktop")) return as("desktop-files", file);
  const proposal = manPage(file) ?? shellCompletion(file, command) ?? icon(file, command);
  // A user install has no pixmaps.
  return proposal?.fields.pixmaps ? undefined : proposal;
}

/**
 * After --bin, what belongs to a program that is no command any more stays in the tree. Once a command is renamed, so does
 * all that is not named for one: another version may stand beside this. Only a man page can follow the new name.
 */
export function underOwnNames(
  proposal: Proposal,
  commands: readonly Command[],
  guessed: readonly Command[],
): Proposal[] {
  const { key, fields } = proposal;
  const name = posix.basename(fields.dst ?? fields.src ?? "").replace(/^_/, "");
  const isFor = (command: string): boolean =>
    name === command || /^[-_.]/.test(name.startsWith(command) ? name.slice(command.length) : "");
  if (commands.some((command) => isFor(command.name))) return [proposal];
  const renamed = commands.filter((command) => command.name !== command.usualName);
  if (renamed.length === 0) return guessed.some((command) => isFor(command.name)) ? [] : [proposal];
  return renamed
    .filter(({ usualName }) => key === "man" && fields.dst === undefined && name.startsWith(`${usualName}.`))
    .map((command) => ({ key, fields: { ...fields, dst: command.name + name.slice(command.usualName.length) } }));
}

function manPage(file: Found): Proposal | undefined {
  const [ending, compression] = /\.(?:[1-9][a-z]*|n)(\.(?:gz|bz2|xz|zst))?$/.exec(file.name) ?? [];
  const isFiled = /(^|\/)man(ual|pages?|[\dn])?$/.test(file.directory);
  if (
    !ending ||
    !(isFiled || (compression ? !/\d\.\d+\.\w+$/.test(file.name) : /^['.](\\"|[A-Za-z]{2}\s)/m.test(file.head())))
  )
    return undefined;
  const translated = /(?:^|\/)man\/([a-z]{2}(?:[_.@][^/]+)?\/man[^/]+)$/.exec(file.directory)?.[1];
  return as("man", file, { dst: translated && `${translated}/${file.name}` });
}

function shellCompletion(file: Found, command: string): Proposal | undefined {
  const { name, path } = file;
  const isNameless = NAMELESS.test(name);
  const isAmongCompletions = /complet/i.test(path);
  // The first bytes seldom reach the line that says "complete", so the path must tell.
  const shell = isAmongCompletions && (isNameless || !name.includes(".")) ? /bash|fish/.exec(path)?.[0] : undefined;
  const isZsh = file.head().startsWith("#compdef");
  const stem = name.replace(/^_|([-_.]completions?)?(\.(bash|zsh|fish))?$|\.bash[-_]completion$/g, "");
  if (isZsh) return named("completions.zsh", `_${isNameless ? command : stem}`);
  if (DOCUMENT.test(name)) return undefined;
  if (shell === "fish") return named("completions.fish", `${isNameless ? command : stem}.fish`);
  if (shell || /\.bash[-_]completion$/.test(name)) return named("completions.bash", isNameless ? command : stem);
  const ending = /\.(bash|fish|elv|nu)$/.exec(name)?.[1];
  const isCompletion = ending
    ? isAmongCompletions || (!file.isExecutable && /^\s*complete\s/m.test(file.head()))
    : isAmongCompletions && !/\.(?!sh$)\w+$/.test(name) && /^\s*complete\s+-[FWo]/m.test(file.head());
  return isCompletion ? as(`completions.${SHELL_BY_ENDING[ending ?? "bash"]}`, file) : undefined;

  function named(key: string, dst: string): Proposal {
    return as(key, file, { dst: dst === name ? undefined : dst });
  }
}

/** A licence or a document, which no program needs beside it. */
export function forPeople(file: Found): Proposal | undefined {
  const { name, directory } = file;
  const [, place, below] = /^(?:usr\/)?(?:share\/(?=.)|)(docs?|licen[cs]es)(?:\/(.*))?$/i.exec(directory) ?? [];
  // share/doc/NAME is the package's own directory already.
  const subdirectory = directory.includes("share/") ? below?.replace(/^[^/]*\/?/, "") : below;
  const dst = subdirectory ? `${subdirectory}/` : undefined;
  if (place) return as(/^doc/i.test(place) ? "docs" : "licenses", file, { dst });
  if (!directory && (LICENCE.test(name) || OTHER_LICENCE.test(name))) return as("licenses", file);
  // A completion for a shell that has no directory for them.
  const isSpareCompletion = /complet/i.test(directory) && /\.(ps1|powershell|xsh|t?csh|ts|zsh)$/.test(name);
  return (!directory && DOCUMENT.test(name)) || isSpareCompletion ? as("docs", file) : undefined;
}
