import type { Environment } from "../dirs/variables.js";
import { type Place, RinstallError } from "../errors.js";
import { variableOf } from "./environment.js";

/** What one `*` matched, and the rest of the name after it. */
export interface Capture {
  text: string;
  suffix: string;
}

/** Fills in `{VAR}` and `%N`, in one pass, so that neither is looked for in the other's value. */
export function expandDestination(
  template: string,
  env: Environment,
  captures: readonly Capture[],
  stripSuffix: boolean,
  place?: Place,
): string {
  const invalid = (message: string, hint: string): RinstallError =>
    new RinstallError("invalid-destination", message, { place, hint });
  return template.replace(
    /\{([^{}]*)(\}?)|%([1-9])/g,
    (token: string, name: string | undefined, closing: string, number: string, offset: number) => {
      if (name !== undefined) {
        if (!closing) throw invalid("a brace in this destination is never closed", "write variables as {NAME}");
        const value = variableOf(name, env, place);
        // `{EMPTY}/bin` would be the system's /bin.
        if (value === "") throw invalid(`{${name}} is empty`, "give it a value");
        return value;
      }
      if (captures.length === 0) return token;
      const capture = captures[Number(number) - 1];
      if (!capture) throw invalid(`${token} has no wildcard to take its text from`, "number the stars from %1");
      const isWholeLastSegment =
        (offset === 0 || template[offset - 1] === "/") && /^\/*$/.test(template.slice(offset + token.length));
      const text = capture.text + (isWholeLastSegment && !stripSuffix ? capture.suffix : "");
      if (/^\.\.?$/.test(text) || (text === "" && isWholeLastSegment))
        throw invalid(`${token} would be "${text}", which names no file`, "rename the source, or narrow the wildcard");
      return text;
    },
  );
}

/** Matches one name against a pattern with stars. Earlier stars take as much as they can, and none takes a leading dot. */
export function matchName(pattern: string, name: string): Capture[] | undefined {
  const [first = "", ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return pattern === name ? [] : undefined;
  let end = name.length - last.length;
  if (end < first.length || !name.startsWith(first) || !name.endsWith(last) || (first === "" && name.startsWith(".")))
    return undefined;
  const captures: Capture[] = [];
  for (const literal of rest.reverse()) {
    const at = end - literal.length < first.length ? -1 : name.lastIndexOf(literal, end - literal.length);
    if (at < first.length) return undefined;
    captures.unshift({ text: name.slice(at + literal.length, end), suffix: name.slice(end) });
    end = at;
  }
  return [{ text: name.slice(first.length, end), suffix: name.slice(end) }, ...captures];
}
