import type { Scope } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { suggest } from "../input/suggest.js";
import { someOf } from "../os/printable.js";
import { isAtLeast, type Kind, kindOf, type Location, SHELLS, type Version } from "../spec/kinds.js";
import type { Entry, Package, Spec } from "../spec/model.js";
import type { Matcher } from "./glob/match.js";
import type { Placeholders } from "./placeholders.js";

export interface SelectionOptions {
  /** Only these packages. */
  packages?: string[];
  /** Only these shells' completions. */
  completions?: string[];
  /** Kinds to leave out, or globs of sources. */
  exclude?: string[];
  userExtras?: boolean;
}

/** The machines that a distribution's package is for. */
export interface Target {
  platform: string;
  /** The kinds that go elsewhere than usual there, by key. */
  locations: Readonly<Record<string, Location>>;
}

export function selectPackages({ packages }: Spec, names: readonly string[] = []): Package[] {
  const known = packages.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new RinstallError("not-found", `install.yml has no package "${unknown}"`, { hint: suggest(unknown, known) });
  }
  return names.length === 0 ? packages : packages.filter(({ name }) => names.includes(name));
}

/** `platform` is in Node's words. */
export function isForSystem({ systems }: Entry, platform: string = process.platform): boolean {
  return systems?.includes(platform) ?? true;
}

/** Which kinds and sources a command installs. It remembers what the scope left out, to tell the user. */
export class Selection {
  private readonly leftOut = new Set<Kind>();
  private readonly systemOnly: string[] = [];
  private readonly matched = new Set<string>();
  private zshInUserScope = false;

  private constructor(
    private readonly scope: Scope,
    private readonly extras: boolean,
    private readonly excludedKinds: Set<string>,
    private readonly globs: Map<string, Matcher>,
    private readonly target?: Target,
  ) {}

  /** Whether --exclude names this source, given by any of its paths. */
  get excludes(): Matcher | undefined {
    if (this.globs.size === 0) return undefined;
    return (path) => {
      const matching = [...this.globs].filter(([, matches]) => matches(path));
      for (const [glob] of matching) this.matched.add(glob);
      return matching.length > 0;
    };
  }

  /** For an --exclude that did nothing, as after a typing mistake. */
  warnings(isStaged: boolean): string[] {
    const unmatched = [...this.globs.keys()].filter((glob) => !this.matched.has(glob));
    const what = isStaged ? "path in the stage" : "kind or source";
    const warnings = unmatched.map(
      (glob) => `--exclude ${glob} has no effect: it names no ${what} that would be installed`,
    );
    if (isStaged && this.excludedKinds.size > 0)
      warnings.push("a staged tree has no kinds to leave out; give --exclude a path in the stage");
    return warnings;
  }

  static async of(
    scope: Scope,
    version: Version,
    { completions = [], exclude = [], userExtras = false }: SelectionOptions,
    target?: Target,
  ): Promise<Selection> {
    const unknown = completions.find((shell) => !SHELLS.includes(shell));
    if (unknown !== undefined)
      throw new RinstallError("usage", `unknown shell "${unknown}"`, { hint: suggest(unknown, SHELLS) });
    const kinds = new Set(
      SHELLS.filter((shell) => completions.length > 0 && !completions.includes(shell)).map(
        (shell) => `completions.${shell}`,
      ),
    );
    const globs = new Map<string, Matcher>();
    for (const word of exclude.filter(Boolean)) {
      // Against an older file, a word such as "files" stays the glob that it was.
      const isKnown = (kind: Kind | undefined): boolean => kind?.since !== "0.4.0" || isAtLeast(version, kind.since);
      const keys = word
        .split(",")
        .map((key) => (key === "completions" ? key : isKnown(kindOf(key)) ? kindOf(key)?.key : undefined));
      if (keys.includes(undefined)) globs.set(word, (await import("./glob/match.js")).excluder([word]));
      else for (const key of keys) kinds.add(key as string);
    }
    return new Selection(scope, userExtras || isAtLeast(version, "0.3.0"), kinds, globs, target);
  }

  /** Where the entry goes in this scope; nothing if it is left out. */
  locationOf(pkg: Package, entry: Entry, placeholders: Placeholders): Location | undefined {
    const { kind, dst = "" } = entry;
    if (!isForSystem(entry, this.target?.platform) || (entry.scope ?? this.scope) !== this.scope) return undefined;
    if (this.excludedKinds.has(kind.key) || this.excludedKinds.has(kind.key.split(".")[0] as string)) return undefined;
    if (this.scope === "user") {
      if (typeof kind.user === "object") return kind.user;
      if (kind.layout === "anywhere" && placeholders.isFixedPath(dst)) {
        this.systemOnly.push(dst);
        return undefined;
      }
      const isSystemOnly = kind.user === "no" && !(kind.userSince && isAtLeast(pkg.format, kind.userSince));
      if (isSystemOnly || (kind.user === "extra" && !this.extras)) {
        this.leftOut.add(kind);
        return undefined;
      }
      this.zshInUserScope ||= kind.key === "completions.zsh";
    }
    return this.target?.locations[kind.key] ?? ((pkg.flat && kind.flat) || kind);
  }

  notes(datarootdir: string | undefined): string[] {
    const names = (rule: Kind["user"]): string =>
      [...this.leftOut]
        .flatMap(({ user, key, subdirectory }) => (user !== rule ? [] : key === "icons" ? subdirectory : key))
        .join(", ");
    const parts = [
      names("no") && `${names("no")} (system only)`,
      names("extra") && `${names("extra")} (add --user-extras)`,
    ];
    const notes = this.leftOut.size > 0 ? [`left out of a user install: ${parts.filter(Boolean).join("; ")}`] : [];
    if (this.systemOnly.length > 0)
      notes.push(`left out of a user install: ${someOf(this.systemOnly, 1)} (a fixed path)`);
    if (this.zshInUserScope)
      notes.push(`zsh finds the completions once ${datarootdir}/zsh/site-functions is in its fpath`);
    return notes;
  }
}
