// Tells a finished file from one that the build has yet to fill in.
import { isVariable } from "../../dirs/variables.js";
import { ANY_PLACEHOLDER } from "../../layout/placeholders.js";
import type { Found } from "../found.js";
import { as, type Guess, omit } from "../proposal.js";

/** The ways in which builds mark a gap. Braces count only in a page's title: its text may describe templates. */
const GAP = /@[A-Z][A-Z_]{2,}@|!!?[A-Z][A-Z_]{2,}!!?|%%[A-Z_]{3,}%%|(?<=^\.TH\s.*)\{\{.*?\}\}/m;
/** Pages and completions also quote a program's own words, such as `@DEFAULT_SINK@`. */
const QUOTING_KIND = /^(man|completions)/;
const OWN_WORD = /@(?!PACKAGE|PROJECT|\w*(?:VERSION|DATE|PREFIX|DIR|PATH)@)[A-Z_]+@(?<!^\.(?:TH|Dd|Dt|Os)\s.*)/gm;
/** These mean the same in every Makefile. DATADIR does not. */
const USUAL_VAR = /^(PREFIX|EXEC_PREFIX|(S?BIN|LIB|LIBEXEC|INCLUDE|MAN|SYSCONF|LOCALSTATE)DIR)$/;

/** The file under `dst`, or under its own name. A `NAME.in` becomes a template, if rinstall can fill in all of it. */
export function finished(key: string, file: Found, hasVersion: boolean, dst?: string): Guess {
  const unfilled = (gap: string): Guess => omit(file, `only the build can fill in ${gap}`);
  const text = file.head();
  if (!file.name.endsWith(".in")) {
    const gap = key === "exe" ? undefined : GAP.exec(QUOTING_KIND.test(key) ? text.replace(OWN_WORD, "") : text)?.[0];
    return gap ? unfilled(gap) : as(key, file, { dst: dst === file.name ? undefined : dst });
  }
  const vars: Record<string, string> = {};
  for (const { 0: gap, 1: name = "", index } of text.matchAll(ANY_PLACEHOLDER)) {
    if (isVariable(name) || (name === "version" && hasVersion)) continue;
    if (/^(PACKAGE_|PROJECT_)?VERSION$/.test(name) && hasVersion) vars[name] = "@version@";
    // After a slash, it stands for a relative directory.
    else if (USUAL_VAR.test(name) && text[index - 1] !== "/") vars[name] = `@${name.toLowerCase()}@`;
    else return unfilled(gap);
  }
  const gap = GAP.exec(text.replace(ANY_PLACEHOLDER, ""))?.[0] ?? /^_(Name|Comment)=/m.exec(text)?.[0];
  return gap ? unfilled(gap) : { ...as(key, file, { dst: dst ?? file.name.slice(0, -3), tmpl: true }), vars };
}
