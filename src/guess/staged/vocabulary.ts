import type { Directories } from "../../dirs/resolve.js";
import { escapedForPattern } from "../../input/literals.js";
import { LITERAL, Placeholders, RELATIVE } from "../../layout/placeholders.js";
import { isWithin } from "../../os/paths.js";
import { LATEST_VERSION } from "../../spec/version.js";
import { variablesOf } from "./places.js";
import type { Node } from "./types.js";

/** A file's own word for the prefix, such as pkg-config's `${exec_prefix}` or CMake's `${_IMPORT_PREFIX}`. */
const PREFIX_REFERENCE = String.raw`\$[{(]\w*(?:prefix|PREFIX)\w*[})]/`;

/** The package's version and vars, and how to say a text with placeholders. */
export class Vocabulary {
  /** What each foreign placeholder became in the templates so far. One that stayed has itself. */
  private readonly seen = new Map<string, string>();
  private readonly builtIn: Placeholders;
  private readonly variables: [name: string, directory: string][];
  /** Those inside the prefix, as paths from there. */
  private readonly relatives: [name: string, directory: string][];
  private readonly paths: RegExp;

  constructor(
    directories: Directories,
    private readonly name: string,
    private readonly staged: ReadonlyMap<string, Node>,
    public version: string | undefined,
  ) {
    this.builtIn = new Placeholders(directories, { name, format: LATEST_VERSION });
    this.variables = variablesOf(directories, name).filter(([, directory]) => directory !== "/");
    this.relatives = this.variables
      .map(([variable]): [string, string] => [variable, this.builtIn.valueOf(RELATIVE + variable)])
      .filter(([, directory]) => !directory.startsWith("."));
    const [absolute, relative] = [this.variables, this.relatives].map(
      (all) => `(?:${all.map(([, directory]) => escapedForPattern(directory)).join("|") || "(?!)"})(?![\\w.-])`,
    );
    this.paths = new RegExp(
      `((?:(?<![\\w./})-])|(?<=-[IL]))${absolute}[^\\s"'\`:;,<>()]*|(?<=${PREFIX_REFERENCE})${relative})`,
    );
  }

  /** Spelled last, as any template may be the one that tells the version. */
  get vars(): Map<string, string> {
    const filled = [...this.seen].filter(([name, value]) => name !== "version" && value !== `@${name}@`);
    return new Map(filled.map(([name, value]) => [name, this.portable(value, name)]));
  }

  /** Whether a template says `@version@` itself. */
  get fillsVersion(): boolean {
    return this.seen.has("version");
  }

  /** Whether the package can have this version, and every template still give what is staged. */
  allowsVersion(version: string): boolean {
    return (this.version ?? this.seen.get("version") ?? version) === version;
  }

  /** A text that fills to exactly this one, and follows the version. That of another name, as in gtk-3.0, stays. */
  versioned(text: string): string {
    if (!this.version?.includes(".")) return literal(text);
    const [name, version] = [this.name, this.version].map(escapedForPattern);
    const pattern = new RegExp(`(?<=(?<![\\w.-])v?|${name}[-_.]v?|\\.so\\.)${version}(?!\\.?\\d|\\w)`);
    return text.split(pattern).map(literal).join("@version@");
  }

  /**
   * The same, with the package's own paths following their variables. Others, such as /usr/bin/env, stay. `label` is
   * the placeholder that the text was filled in for, which tells what a bare `lib` or `62` means.
   */
  portable(text: string, label = ""): string {
    if (text === this.version && /version/i.test(label)) return "@version@";
    const named = this.relativeNamedBy(label, text);
    if (named) return named;
    const pieces = text
      .split(this.paths)
      .map((piece, index) => (index % 2 === 1 && this.spellingOf(piece)) || this.versioned(piece));
    return pieces.join("");
  }

  /** Whether the text has a path in any of the directories, be it the package's own or not. */
  namesDirectory(text: string, label: string): boolean {
    return this.paths.test(text) || this.relativeNamedBy(label, text) !== undefined;
  }

  /** The first path in the text that would have to change with the directories. */
  ownPathIn(text: string): string | undefined {
    return text.split(this.paths).find((piece, index) => index % 2 === 1 && this.spellingOf(piece));
  }

  /** What an earlier template got for it, or else the directory that a name such as PREFIX suggests. */
  likelyValueOf(name: string): string | undefined {
    const variable = name.toLowerCase().replace(/^cmake_install_(full_)?/, "");
    return this.seen.get(name) ?? this.variables.find(([each]) => each === variable)?.[1];
  }

  /** Takes the version from a template's values, unless it is known. */
  learnVersion(values: ReadonlyMap<string, string>): void {
    for (const [name, value] of values)
      if (/^((package|project)_)?version$/i.test(name) && isVersion(value) && this.allowsVersion(value))
        this.version = value;
  }

  /** Declares what a template needs to get these values. False if one contradicts a directory or another template. */
  declare(values: ReadonlyMap<string, string>): boolean {
    const meaningOf = (name: string): string | undefined => {
      if (this.builtIn.has(name)) return this.builtIn.valueOf(name);
      return (name === "version" ? this.version : undefined) ?? this.seen.get(name);
    };
    const isUnfit = ([name, value]: [string, string]): boolean =>
      (meaningOf(name) ?? value) !== value || (name === "version" && value !== this.version);
    if ([...values].some(isUnfit)) return false;
    for (const [name, value] of values) if (!this.builtIn.has(name)) this.seen.set(name, value);
    return true;
  }

  /** For a match of `paths`. Nothing if it is another program's. */
  private spellingOf(path: string): string | undefined {
    const relative = this.relatives.find(([, directory]) => directory === path);
    if (relative) return `@${RELATIVE}${relative[0]}@`;
    const variable = this.variables.find(([, directory]) => isWithin(directory, path));
    if (!variable) return undefined;
    const below = path.slice(variable[1].length);
    const words = below.replace(`-${this.version}`, "").split(/[/.]/);
    const isOwn = below.length <= 1 || this.staged.has(path.replace(/\/$/, "")) || words.includes(this.name);
    return isOwn ? `@${variable[0]}@${this.versioned(below)}` : undefined;
  }

  private relativeNamedBy(label: string, text: string): string | undefined {
    const words = label.toLowerCase().replaceAll("_", "");
    const found = this.relatives.find(([name, path]) => path === text && words.includes(name.replace(/dir$/, "")));
    return found && `@${RELATIVE}${found[0]}@`;
  }
}

/** Whether a text that the vocabulary spelled changes with the directories or the version. */
export function follows(spelled: string): boolean {
  return [...spelled.matchAll(/@([\w:-]+)@/g)].some(([, name]) => !name?.startsWith(LITERAL));
}

function literal(text: string): string {
  return text.replace(/@([\w:-]+)@/g, `@${LITERAL}$1@`);
}

function isVersion(text: string): boolean {
  return /^v?\d[\w.+~-]*$/.test(text);
}
