// The words that all guesses share: proposals, and what a file's name and start say.
import type { Found } from "./survey.js";

/** An entry to propose, under a kind's key. */
export interface Proposal {
  key: string;
  fields: {
    src?: string;
    link?: string;
    dst?: string;
    tmpl?: true;
    optional?: true;
    dimensions?: string;
    pixmaps?: true;
    type?: string;
    exclude?: string[];
    mode?: string;
    flatten?: true;
    config?: true;
  };
  /** What its template needs declared. */
  vars?: Record<string, string>;
}

/** A likely file that is not proposed. */
export interface Omission {
  path: string;
  reason: string;
}

export type Guess = Proposal | Omission;

export const isProposal = (guess: Guess): guess is Proposal => "key" in guess;
export const omit = ({ path }: { path: string }, reason: string): Omission => ({ path, reason });

export const HOUSEKEEPING =
  /^(configure|config\.\w+|autogen|bootstrap|build|compile|depcomp|missing|ltmain|libtool|(un)?install(-sh)?|setup|release|publish|gradlew|mvnw|(run[-_]?)?tests?([-_].*)?|.*[-_]test|ci|lint)(\.\w+)?$/;
/** Desktops look only in the directories that the hicolor theme lists. */
const HICOLOR_SIZES = [16, 22, 24, 32, 36, 48, 64, 72, 96, 128, 192, 256, 512];
export const LICENCE = /^(LICEN[CS]E|COPYING|UNLICENSE|NOTICE)([-._].*)?$/i;

export const as = (key: string, { path }: Found, more: Proposal["fields"] = {}): Proposal => ({
  key,
  fields: { src: path, ...more },
});
const when = (condition: boolean, key: string, file: Found): Proposal | undefined =>
  condition ? as(key, file) : undefined;

export function completion(file: Found): Proposal | undefined {
  const { name, path } = file;
  const isAmongCompletions = /complet/i.test(path);
  if (/^_|\.zsh$/.test(name) && file.head().startsWith("#compdef")) {
    return as(
      "completions.zsh",
      file,
      name.startsWith("_") ? {} : { dst: `_${name.slice(0, -4).replace(/[-_.]completions?$/, "")}` },
    );
  }
  const shell = { bash: "bash", fish: "fish", elv: "elvish", nu: "nushell" }[
    /\.(bash|fish|elv|nu)$/.exec(name)?.[1] ?? ""
  ];
  if (shell)
    return when(
      isAmongCompletions || (!file.isExecutable && /^\s*complete\s/m.test(file.head())),
      `completions.${shell}`,
      file,
    );
  return when(
    isAmongCompletions && !/\.(?!sh$)\w+$/.test(name) && /^\s*complete\s+-[FWo]/m.test(file.head()),
    "completions.bash",
    file,
  );
}

export function icon(file: Found, project: string): Proposal | undefined {
  const [, stem = "", format] = /^(.*)\.(png|svg|xpm)$/.exec(file.name) ?? [];
  const isNamedLikeOne = stem.toLowerCase().split(".").at(-1) === project.toLowerCase() || stem === "icon";
  if (!format || !(isNamedLikeOne || /(^|\/)(icons?|hicolor|pixmaps)(\/|$)/.test(file.directory))) return undefined;
  const header = Buffer.from(file.head(), "latin1");
  const isPng = header.length >= 24 && header.toString("latin1", 12, 16) === "IHDR";
  const size = isPng
    ? HICOLOR_SIZES.find((side) => side === header.readUInt32BE(16) && side === header.readUInt32BE(20))
    : undefined;
  const [, filed, type] = /(?:^|\/)(\d+x\d+|scalable|symbolic)(?:\/([^/]+))?$/.exec(file.directory) ?? [];
  const dimensions = filed ?? (format === "svg" ? "scalable" : size && `${size}x${size}`);
  // A theme would take "icon" for the name of a stock icon.
  const dst = stem === "icon" ? `${project}.${format}` : undefined;
  if (dimensions) return as("icons", file, { dst, dimensions, type: type === "apps" ? undefined : type });
  return isPng || format === "xpm" ? as("icons", file, { dst, pixmaps: true }) : undefined;
}
