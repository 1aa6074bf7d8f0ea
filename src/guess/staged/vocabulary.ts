import type { Directories } from "../../dirs/resolve.js";
import { escapedForPattern } from "../../input/literals.js";
import { Placeholders } from "../../layout/placeholders.js";
import { isWithin } from "../../os/paths.js";
import { LATEST_VERSION } from "../../spec/version.js";
import { variablesOf } from "./places.js";
import type { Node } from "./types.js";

/** The var that spells an @ where it would otherwise start a placeholder. */
const AT = "AT_SIGN";

/** The package's version and vars, and how to say a text with placeholders. */
export class Vocabulary {
  /** What each foreign placeholder became in the templates so far. One that stayed has itself. */
  private readonly seen = new Map<string, string>();
  private readonly vars = new Map<string, string>();
  private readonly builtIn: Placeholders;
  private readonly variables: [name: string, directory: string][];
  private readonly paths: RegExp;

  constructor(
    directories: Directories,
    private readonly name: string,
    private readonly staged: ReadonlyMap<string, Node>,
    private version: string | undefined,
  ) {
    this.builtIn = new Placeholders(directories, { name, format: LATEST_VERSION });
    this.variables = variablesOf(directories, name).filter(([, directory]) => directory !== "/");
    const starts = this.variables.map(([, directory]) => escapedForPattern(directory)).join("|");
    this.paths = new RegExp(`((?:(?<![\\w./})-])|(?<=-[IL]))(?:${starts})(?![\\w.-])[^\\s"'\`:;,<>()]*)`);
  }

  get settings(): { version?: string; vars?: Map<string, string> } {
    return { version: this.version, vars: this.vars.size > 0 ? this.vars : undefined };
  }

  /** Whether the package can have this version, and every template still give what is staged. */
  allowsVersion(version: string): boolean {
    return (this.version ?? this.seen.get("version") ?? version) === version;
  }

  /** A text that fills to exactly this one. */
  literal(text: string): string {
    if (!/@\w+@/.test(text)) return text;
    this.vars.set(AT, "@");
    return text.replaceAll("@", `@${AT}@`);
  }

  /** The same, with the package's own paths following their variables. Others, such as /usr/bin/env, stay. */
  portable(text: string): string {
    const pieces = text.split(this.paths).map((piece, index) => {
      const variable = index % 2 === 1 && this.variables.find(([, directory]) => isWithin(directory, piece));
      if (!variable) return this.literal(piece);
      const [name, directory] = variable;
      const below = piece.slice(directory.length);
      const isOwn =
        below.length <= 1 || this.staged.has(piece.replace(/\/$/, "")) || below.split(/[/.]/).includes(this.name);
      return isOwn ? `@${name}@${this.literal(below)}` : this.literal(piece);
    });
    return pieces.join("");
  }

  /** What an earlier template got for it, or else the directory that a name such as PREFIX suggests. */
  likelyValueOf(name: string): string | undefined {
    const variable = name.toLowerCase().replace(/^cmake_install_(full_)?/, "");
    return this.seen.get(name) ?? this.variables.find(([each]) => each === variable)?.[1];
  }

  /** Declares what a template needs to get these values. False if one contradicts a directory or another template. */
  declare(values: ReadonlyMap<string, string>): boolean {
    const meaningOf = (name: string): string | undefined => {
      if (this.builtIn.has(name)) return this.builtIn.valueOf(name);
      return (name === "version" ? this.version : undefined) ?? this.seen.get(name);
    };
    const isUnfit = ([name, value]: [string, string]): boolean =>
      (meaningOf(name) ?? value) !== value || (name === "version" && !isVersion(value));
    if ([...values].some(isUnfit)) return false;
    for (const [name, value] of values) {
      if (this.builtIn.has(name) || this.seen.has(name)) continue;
      this.seen.set(name, value);
      if (value === `@${name}@`) continue;
      if (/^((package|project)_)?version$/i.test(name) && isVersion(value)) this.version ??= value;
      if (name !== "version") this.vars.set(name, value === this.version ? "@version@" : this.portable(value));
    }
    return true;
  }
}

function isVersion(text: string): boolean {
  return /^v?\d[\w.+~-]*$/.test(text);
}
