import type { Environment } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { inherited } from "./model.js";

const DEFAULT_FORMAT = "{var_name}_{$ENV_NAME}";

/** eget's look-up: $EGET_FMT makes a variable's name from `name` and from other variables. */
export function scopedLookUp(name: string, env: Environment): { variable: string; value: string } {
  const invalid = (problem: string): RinstallError =>
    new RinstallError("invalid-input", `EGET_FMT ${problem}`, {
      hint: "its fields are {var_name} and {$NAME}, each with an optional :u or :l",
    });
  const variable = (env.EGET_FMT || DEFAULT_FORMAT).replace(/\{([^{}]*)(\}?)/g, (_, field: string, closing: string) => {
    if (!closing) throw invalid("has a brace that is never closed");
    const [key = "", specifier = "u", ...more] = field.split(":");
    if (key !== "var_name" && !/^\$./.test(key)) throw invalid(`has the unknown field {${key}}`);
    if (more.length > 0 || (specifier !== "u" && specifier !== "l"))
      throw invalid(`has an unknown specifier in {${field}}`);
    const text = key === "var_name" ? name : inherited(env, key.slice(1));
    if (!text && key !== "var_name")
      throw new RinstallError("not-found", `${key.slice(1)} is not set`, { hint: "set it, or change EGET_FMT" });
    return specifier === "u" ? (text as string).toUpperCase() : (text as string).toLowerCase();
  });
  const value = inherited(env, variable);
  if (value === undefined)
    throw new RinstallError("not-found", `${variable} is not set`, {
      hint: "set it in the environment, or name a stack that does",
    });
  return { variable, value };
}
