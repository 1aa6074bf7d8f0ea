import { type Directories, directoryOf } from "../dirs/resolve.js";
import { VARIABLE_NAMES, type Variable } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { isAtLeast } from "../spec/kinds.js";
import type { Package } from "../spec/model.js";

/** The Rust rinstall's spelling of pam_modulesdir. */
const OLD_PAM_NAME = "pam_moduledirs";
const MAX_VALUE_LENGTH = 65_536;
const MAX_DEPTH = 64;

/** Anything that looks like a placeholder. */
export const ANY_PLACEHOLDER = /@([A-Za-z_]\w*)@/g;

/** What `@name@` stands for in one package: the directory variables and, from 0.4.0, its version and its own vars. */
export class Placeholders {
  /** A regular expression's source, with the name and any slash after it as its groups. */
  readonly pattern: string;
  private readonly names: Set<string>;
  private readonly values = new Map<string, string>();

  constructor(
    private readonly directories: Directories,
    private readonly pkg: Pick<Package, "name" | "format" | "version" | "vars">,
  ) {
    const hasVersion = isAtLeast(pkg.format, "0.4.0") && pkg.version !== undefined;
    this.names = new Set([
      ...VARIABLE_NAMES,
      OLD_PAM_NAME,
      ...(hasVersion ? ["version"] : []),
      ...(pkg.vars?.keys() ?? []),
    ]);
    this.pattern = `@(${[...this.names].join("|")})@(/?)`;
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** Throws for a var that refers to an undeclared name, or to itself, whether or not anything uses it. */
  assertSound(): void {
    const sound = new Set<string>();
    const visit = (name: string, chain: string[]): void => {
      const declared = this.pkg.vars?.get(name);
      if (!declared || sound.has(name)) return;
      const { text, place } = declared;
      const path = [...chain, name];
      if (chain.includes(name))
        throw new RinstallError("invalid-input", `vars refer to each other: ${path.join(" -> ")}`, {
          place,
          hint: "give one of them a plain value",
        });
      if (path.length > MAX_DEPTH)
        throw new RinstallError("limit-exceeded", `vars nest deeper than the limit of ${MAX_DEPTH}`, {
          place,
          hint: "flatten them",
        });
      for (const [, reference = ""] of text.matchAll(ANY_PLACEHOLDER)) {
        const hint =
          reference === "version"
            ? 'give the package a "version"'
            : (didYouMean(reference, [...this.names]) ?? 'declare it under "vars"');
        if (!this.has(reference))
          throw new RinstallError("invalid-input", `the var ${name} uses @${reference}@, which is not declared`, {
            place,
            hint,
          });
        visit(reference, path);
      }
      sound.add(name);
    };
    for (const name of this.pkg.vars?.keys() ?? []) visit(name, []);
  }

  valueOf(name: string): string {
    const declared = this.pkg.vars?.get(name);
    if (!declared) {
      if (name === "version") return this.pkg.version as string;
      return directoryOf(
        this.directories,
        name === OLD_PAM_NAME ? "pam_modulesdir" : (name as Variable),
        this.pkg.name,
      );
    }
    const value = this.values.get(name) ?? this.fill(declared.text);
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
    const value = this.valueOf(name);
    return value === "/" ? value : value + slash;
  }

  fill(text: string): string {
    if (!text.includes("@")) return text;
    return text.replace(new RegExp(this.pattern, "g"), (_, name: string, slash: string) =>
      this.replacementOf(name, slash),
    );
  }

  /** Whether install.yml itself starts this path at `/`, so that it is the same in every scope. */
  isFixedPath(text: string): boolean {
    const declared = this.pkg.vars?.get(/^@(\w+)@/.exec(text)?.[1] ?? "");
    return declared ? declared.place !== undefined && this.isFixedPath(declared.text) : text.startsWith("/");
  }
}
