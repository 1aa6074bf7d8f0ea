import { posix } from "node:path";
import { type Place, RinstallError } from "../errors.js";
import { suggest } from "../input/suggest.js";
import { withoutTrailingSlash } from "../os/paths.js";
import { flagOf, isVariable, PACKAGE_PLACEHOLDER, type Scope, VARIABLE_NAMES, type Variable } from "./variables.js";

/** A variable's value as it was typed, and where. */
export interface Setting {
  text: string;
  origin: "flag" | "environment" | "config" | "default";
  /** The flag, environment variable or file, as the user would name it. */
  source?: string;
  place?: Place;
  /** The directory that a relative value starts from, where that is not the scope's rule. */
  base?: string;
}

/** The user's home and `@XDG_…@` directories; XDG_RUNTIME_DIR may have no value. */
export interface UserBases {
  home: string;
  xdg: Record<string, string | undefined>;
}

const HOME_OR_PLACEHOLDER = /^~(?=\/|$)|@([A-Za-z_][\w-]*)@/g;
/** The end of a libdir for one architecture: lib64, or Debian's lib/x86_64-linux-gnu. */
const ARCHITECTURE_LIBDIR = /\/lib(?:64|x?32|\/\w+(?:-\w+)?-(?:linux|gnu)(?:-\w+)?)(?=\/systemd$)/;
const MAX_PATH_LENGTH = 4095;

/** Expands every variable. One that needs the unset XDG_RUNTIME_DIR has no value, which is no error until it is used. */
export function expandSettings(
  settings: Record<Variable, Setting>,
  scope: Scope,
  bases: UserBases | undefined,
): Record<Variable, string | undefined> {
  const values = new Map<Variable, string | undefined>();

  function expand(name: Variable, chain: Variable[]): string | undefined {
    if (values.has(name)) return values.get(name);
    const path = [...chain, name];
    if (chain.includes(name)) {
      throw invalid(name, `directory variables refer to each other: ${path.join(" -> ")}`, "give one of them a path");
    }
    let complete = true;
    // A placeholder is a whole directory, so `@prefix@bin` needs no slash.
    const text = settings[name].text.replace(HOME_OR_PLACEHOLDER, (_, reference?: string) => {
      const value = reference === undefined ? bases?.home : lookUp(reference, path);
      complete &&= value !== undefined;
      return `${value}/`;
    });
    values.set(name, complete ? finish(name, text) : undefined);
    return values.get(name);
  }

  function lookUp(reference: string, chain: Variable[]): string | undefined {
    if (isVariable(reference)) return expand(reference, chain);
    if (bases && Object.hasOwn(bases.xdg, reference)) return bases.xdg[reference];
    const known = [...VARIABLE_NAMES, ...Object.keys(bases?.xdg ?? {})];
    const message = `unknown placeholder @${reference}@: ${[...chain, reference].join(" -> ")}`;
    throw invalid(chain.at(-1) as Variable, message, suggest(reference, known));
  }

  function finish(name: Variable, text: string): string {
    if (text === "" || text.includes("\0") || text.length > MAX_PATH_LENGTH) {
      throw invalid(
        name,
        `${name} is ${text ? "not a possible path" : "empty"}`,
        "give it a directory, or leave it out",
      );
    }
    const { base, origin } = settings[name];
    if (scope === "system" && !base && !text.startsWith("/")) {
      const hint = "start it with / or with a placeholder; a flag may also start with ./ where there is no destdir";
      throw invalid(name, `${name} must be an absolute path, not "${text}"`, hint);
    }
    const path = withoutTrailingSlash(posix.resolve(base ?? bases?.home ?? "/", text));
    // systemd reads lib/systemd on every architecture.
    if (name === "systemd_unitsdir" && origin === "default" && scope === "system")
      return path.replace(ARCHITECTURE_LIBDIR, "/lib");
    // RPM's %{_unitdir} names the system directory itself.
    if (name === "systemd_unitsdir" && /\/(system|user)$/.test(path)) return posix.dirname(path);
    const isSharedRoot = name === "docdir" && /\/doc(\/packages)?$/.test(path) && !path.includes(PACKAGE_PLACEHOLDER);
    return isSharedRoot ? `${path}/${PACKAGE_PLACEHOLDER}` : path;
  }

  function invalid(name: Variable, message: string, hint: string): RinstallError {
    const { origin, source = flagOf(name), place } = settings[name];
    const blame = origin === "flag" || origin === "environment" ? ` (set by ${source})` : "";
    return new RinstallError("invalid-directory", message + blame, { hint, place });
  }

  return Object.fromEntries(VARIABLE_NAMES.map((name) => [name, expand(name, [])])) as Record<
    Variable,
    string | undefined
  >;
}
