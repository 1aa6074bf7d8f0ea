import { posix } from "node:path";
import { type Directories, directoryOf } from "../dirs/resolve.js";
import { VARIABLE_NAMES, type Variable } from "../dirs/variables.js";
import { type Place, RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { MIB } from "../input/text.js";
import { isAtLeast, VAR_NAME } from "../spec/kinds.js";
import type { Package } from "../spec/model.js";

/** The Rust rinstall's spelling of pam_modulesdir. */
const OLD_PAM_NAME = "pam_moduledirs";
const MAX_VALUE_LENGTH = 65_536;
const MAX_DEPTH = 64;
/** What filling in may add to a text, and to all templates together. */
export const MAX_GROWTH = 64 * MIB;

/** Anything that looks like a placeholder. */
export const ANY_PLACEHOLDER = new RegExp(`@(${VAR_NAME})@`, "g");
/** From 0.5.0, `@literal:NAME@` is the text `@NAME@`. */
export const LITERAL = "literal:";
const LITERAL_NAME = `${LITERAL}[\\w:-]+`;
/** From 0.5.0, `@relative:libdir@` is the path from the prefix to that directory. */
export const RELATIVE = "relative:";

/** What `@name@` stands for in one package: the directory variables and, from 0.4.0, its version and its own vars. */
export class Placeholders {
  /** A regular expression's source, with the name and any slash after it as its groups. */
  readonly pattern: string;
  private readonly names: Set<string>;
  /** What a var's value cannot mean as text. */
  private readonly reference: RegExp;
  private readonly values = new Map<string, string>();

  constructor(
    private readonly directories: Directories,
    private readonly pkg: Pick<Package, "name" | "format" | "version" | "vars">,
    private readonly hidesLiterals = false,
  ) {
    const hasVersion = isAtLeast(pkg.format, "0.4.0") && pkg.version !== undefined;
    this.names = new Set([
      ...VARIABLE_NAMES,
      ...(isAtLeast(pkg.format, "0.5.0") ? VARIABLE_NAMES.map((name) => RELATIVE + name) : []),
      OLD_PAM_NAME,
      ...(hasVersion ? ["version"] : []),
      ...(pkg.vars?.keys() ?? []),
    ]);
    const hasLiterals = isAtLeast(pkg.format, "0.5.0");
    this.pattern = `@(${[...this.names, ...(hasLiterals ? [LITERAL_NAME] : [])].join("|")})@(/?)`;
    this.reference = hasLiterals
      ? new RegExp(`@(${VAR_NAME}|${LITERAL_NAME}|${RELATIVE}\\w+)@`, "g")
      : /@([A-Za-z_]\w*)@/g;
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** Whether filling in `text` brings in a value from --set. That may be a secret, which no message may show. */
  usesSetValue(text: string): boolean {
    const names = new Set(this.namesIn(text));
    for (const name of names) {
      const declared = this.pkg.vars?.get(name);
      if (declared && !declared.place) return true;
      for (const reference of this.namesIn(declared?.text ?? "")) names.add(reference);
    }
    return false;
  }

  /** The same with literals and values from --set left empty, so that a message may quote any `@NAME@` that remains. */
  withoutVerbatimText(): Placeholders {
    const vars = [...(this.pkg.vars ?? [])].map(([name, own]) => [name, own.place ? own : { text: "" }] as const);
    return new Placeholders(this.directories, { ...this.pkg, vars: new Map(vars) }, true);
  }

  /** Throws for a var that refers to an undeclared name, or to itself, whether or not anything uses it. */
  assertSound(): void {
    const depths = new Map<string, number>();
    const depthOf = (name: string, chain: string[]): number => {
      const declared = this.pkg.vars?.get(name);
      if (!declared) return 0;
      const { text, place } = declared;
      const path = [...chain, name];
      if (chain.includes(name)) throw this.cycleOf(path, place);
      let depth = depths.get(name) ?? 1;
      if (chain.length + depth > MAX_DEPTH)
        throw new RinstallError("limit-exceeded", `vars nest deeper than the limit of ${MAX_DEPTH}`, {
          place,
          hint: "flatten them",
        });
      if (depths.has(name)) return depth;
      // In a value from --set, such as a password, any other @word@ is text.
      if (place) this.assertDeclared(name, text, place);
      for (const reference of this.namesIn(text)) depth = Math.max(depth, 1 + depthOf(reference, path));
      depths.set(name, depth);
      return depth;
    };
    for (const name of this.pkg.vars?.keys() ?? []) depthOf(name, []);
  }

  valueOf(name: string): string {
    const declared = this.pkg.vars?.get(name);
    if (!declared) {
      if (name === "version") return this.pkg.version as string;
      if (name.startsWith(RELATIVE))
        return posix.relative(this.valueOf("prefix"), this.valueOf(name.slice(RELATIVE.length))) || ".";
      return directoryOf(
        this.directories,
        name === OLD_PAM_NAME ? "pam_modulesdir" : (name as Variable),
        this.pkg.name,
      );
    }
    const value = this.values.get(name) ?? this.fill(declared.text, declared.place);
    if (value.length > MAX_VALUE_LENGTH)
      throw new RinstallError(
        "limit-exceeded",
        `the var ${name} is longer than the limit of ${MAX_VALUE_LENGTH} characters`,
        { place: declared.place, hint: "shorten it" },
      );
    this.values.set(name, value);
    return value;
  }

  /** What a match of `pattern` becomes. With the prefix `/`, `@prefix@/lib` is `/lib`. */
  replacementOf(name: string, slash: string): string {
    if (name.startsWith(LITERAL)) return (this.hidesLiterals ? "" : `@${name.slice(LITERAL.length)}@`) + slash;
    const value = this.valueOf(name);
    return value === "/" ? value : value + slash;
  }

  /** The result is joined from shared pieces, so its length can be checked before it takes any memory. */
  fill(text: string, place?: Place): string {
    let [filled, done] = ["", 0];
    for (const { 0: match, 1: name = "", 2: slash = "", index } of this.matchesIn(text)) {
      filled += text.slice(done, index) + this.replacementOf(name, slash);
      done = index + match.length;
      if (filled.length - done > MAX_GROWTH) throw grownTooMuch("a text", place);
    }
    return filled + text.slice(done);
  }

  /** Whether install.yml itself starts this path at `/`, so that it is the same in every scope. */
  isFixedPath(text: string): boolean {
    const declared = this.pkg.vars?.get(/^@([\w-]+)@/.exec(text)?.[1] ?? "");
    return declared ? declared.place !== undefined && this.isFixedPath(declared.text) : text.startsWith("/");
  }

  private matchesIn(text: string): Iterable<RegExpExecArray> {
    return text.includes("@") ? text.matchAll(new RegExp(this.pattern, "g")) : [];
  }

  private *namesIn(text: string): Generator<string> {
    for (const [, name = ""] of this.matchesIn(text)) yield name;
  }

  private assertDeclared(name: string, text: string, place: Place): void {
    for (const [, reference = ""] of text.matchAll(this.reference)) {
      if (this.has(reference) || reference.startsWith(LITERAL)) continue;
      const hint =
        reference === "version"
          ? 'give the package a "version"'
          : (didYouMean(reference, [...this.names]) ?? 'declare it under "vars"');
      throw new RinstallError("invalid-input", `the var ${name} uses @${reference}@, which is not declared`, {
        place,
        hint,
      });
    }
  }

  /** The chain is cut at a var from --set, as the next name is a part of its value. */
  private cycleOf(chain: readonly string[], place: Place | undefined): RinstallError {
    const set = chain.find((name) => !this.pkg.vars?.get(name)?.place);
    const hint = "give one of them a plain value";
    return set === undefined
      ? new RinstallError("invalid-input", `vars refer to each other: ${chain.join(" -> ")}`, { place, hint })
      : new RinstallError("invalid-input", `vars refer to each other, by way of --set ${set}=...`, { hint });
  }
}

export function grownTooMuch(what: string, place: Place | undefined): RinstallError {
  return new RinstallError("limit-exceeded", `filling in ${what} adds more than the limit of ${MAX_GROWTH / MIB} MiB`, {
    place,
    hint: "shorten the values, or use them less often",
  });
}
