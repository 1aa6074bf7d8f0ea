import validate from "#validators/rinstall";
import { type Place, RinstallError, throwIfAny } from "../errors.js";
import { placeAt, readTextFile } from "../input/text.js";
import { fieldsOf, isNull } from "../input/tree.js";
import { asWarning, violationsOf } from "../input/validate.js";
import { parseYaml } from "../input/yaml.js";
import { isVariable, type Variable } from "./variables.js";

export interface Config {
  values: Partial<Record<Variable, { text: string; place: Place }>>;
  warnings: string[];
}

/** Reads a rinstall.yml. Only one that the user named is `required` to exist. */
export function readConfig(path: string, name: string, required: boolean): Config {
  const config: Config = { values: {}, warnings: [] };
  const file = readTextFile(path, name);
  if (!file && required) {
    throw new RinstallError("not-found", `the configuration file ${name} does not exist`, {
      hint: "check the path given to --config",
    });
  }
  const root = file && parseYaml(file, { bareAtSign: true });
  if (!file || !root || isNull(root)) return config;

  const violations = violationsOf(file, root, validate);
  throwIfAny(violations.filter(({ unknownKey }) => unknownKey === undefined).map(({ error }) => error));
  config.warnings = violations.map(({ error }) => asWarning(error));
  for (const [key, { value }] of fieldsOf(root)) {
    // A lone `~` is YAML's null, but in a file of directories it is the home directory.
    if (isVariable(key) && value.kind === "scalar" && (value.text === "~" || !isNull(value))) {
      config.values[key] = { text: value.text, place: placeAt(file, value.offset) };
    }
  }
  return config;
}
