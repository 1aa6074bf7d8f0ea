import type { Environment } from "../../dirs/variables.js";
import { type Place, RinstallError } from "../../errors.js";
import { variableOf } from "../environment.js";

export const PATH_VARIABLES = { input: "RINSTALL_INPUT", output: "RINSTALL_OUTPUT" } as const;

const TOKEN = /\{\{|\}\}|\$\{[^{}]*\}|\{([A-Za-z_]\w*)\}|\\[\\'"]|['"{]/g;

/** Turns each placeholder into a reference to a variable. The shell never parses a value, so any value stays text. */
export function compileScript(script: string, env: Environment, place?: Place): string {
  let quote: string | undefined;
  return script.replace(TOKEN, (token: string, name: string | undefined) => {
    if (token === "{{" || token === "}}") return token[0] as string;
    if (token === "{")
      throw new RinstallError("invalid-input", "a brace in this script is no placeholder", {
        place,
        hint: "write {{ and }} for the shell's own braces",
      });
    if (name === undefined) {
      // Inside single quotes a backslash escapes nothing.
      const mark = quote === "'" ? token.at(-1) : token;
      if (mark === quote) quote = undefined;
      else if (quote === undefined && (mark === "'" || mark === '"')) quote = mark;
      return token;
    }
    const isPath = name === "input" || name === "output";
    if (!isPath) variableOf(name, env, place);
    const variable = isPath ? PATH_VARIABLES[name] : name;
    // The second form is one word both inside double quotes and outside them.
    return quote === "'" ? `'"$${variable}"'` : `\${${variable}+"$${variable}"}`;
  });
}
