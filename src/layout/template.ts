import { posix } from "node:path";
import { type Directories, directoryOf } from "../dirs/resolve.js";
import { VARIABLE_NAMES, type Variable } from "../dirs/variables.js";
import { type Locate, parentOf } from "../paths.js";

/** The Rust rinstall's spelling of pam_modulesdir. */
const OLD_PAM_NAME = "pam_moduledirs";
const PLACEHOLDER = new RegExp(`@(${[...VARIABLE_NAMES, OLD_PAM_NAME].join("|")})@(/?)`, "g");

/** Replaces each `@variable@`, in one pass, and keeps every other byte. */
export function renderTemplate(template: Buffer, directories: Directories, pkg: string): Buffer {
  // Latin-1 maps bytes to characters one to one, so invalid UTF-8 survives.
  const text = template.toString("latin1").replace(PLACEHOLDER, (_, name: string, slash: string) => {
    const variable = name === OLD_PAM_NAME ? "pam_modulesdir" : (name as Variable);
    const value = directoryOf(directories, variable, pkg);
    return value === "/" ? value : Buffer.from(value).toString("latin1") + slash;
  });
  return Buffer.from(text, "latin1");
}

/** A link's text, with an absolute result made relative: that stays right under a destdir, and if the tree moves. */
export function renderLink(text: string, path: string, directories: Directories, pkg: string, locate: Locate): string {
  const target = renderTemplate(Buffer.from(text), directories, pkg).toString();
  if (!target.startsWith("/")) return target;
  return posix.relative(parentOf(locate(path)), locate(posix.resolve(target))) || ".";
}
