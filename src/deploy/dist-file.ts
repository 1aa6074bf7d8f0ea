import { join } from "node:path";
import validate from "#validators/dist";
import { type Place, RinstallError, throwIfAny } from "../errors.js";
import { errorAt, placeAt, readTextFile, type TextFile } from "../input/text.js";
import { booleanOf, fieldsOf, itemsOf, type Node, nodeAt, type ScalarNode, textOf, toJson } from "../input/tree.js";
import { asWarning, type Violation, violationsOf } from "../input/validate.js";
import { parseYaml } from "../input/yaml.js";

const DIST_VERSION = 1;

export interface DistFile {
  author?: string;
  targets: Target[];
  warnings: string[];
}

export interface Target {
  name: string;
  source: string;
  destination: string;
  matchesContentOnly: boolean;
  ignoreMissing: boolean;
  stripSuffix: boolean;
  steps: Step[];
  placeOf(key: "source" | "destination"): Place;
}

export interface Step {
  name: string;
  script?: string[];
  func?: string;
  options: Record<string, unknown>;
  env: Record<string, string>;
  place: Place;
}

/** `typed` is the directory as messages should name it. */
export function readDistFile(directory: string, typed: string): DistFile {
  const file = readTextFile(join(directory, "dist.json"), join(typed, "dist.json"));
  if (!file)
    throw new RinstallError("not-found", `there is no dist.json in ${directory}`, {
      hint: "name the directory that holds it",
    });
  // JSON is YAML, whose parser also gives positions and takes trailing commas.
  const root = parseYaml(file);
  if (!root) throw errorAt(file, 0, `${file.name} is empty`, 'start it with {"targets": {}}');
  const version = nodeAt(root, "version");
  const number = Number(textOf(root, "version") ?? DIST_VERSION);
  if (version && number > DIST_VERSION) {
    const message = `this file has version ${number}, and the newest known is ${DIST_VERSION}`;
    throw errorAt(file, version.offset, message, "upgrade rinstall", "unsupported-version");
  }

  // distman ignores unknown keys, except in a step.
  const violations = violationsOf(file, root, validate, toJson(root));
  const isTolerated = ({ unknownKey, path }: Violation): boolean =>
    unknownKey !== undefined && !(path.at(-2) === "pipeline" && path.length !== 3);
  throwIfAny(violations.filter((violation) => !isTolerated(violation)).map(({ error }) => error));
  const warnings = violations.map(({ error }) => asWarning(error));
  if (number < DIST_VERSION) warnings.push(`${file.name} has version ${number}; the current one is ${DIST_VERSION}`);

  const targets = [...fieldsOf(nodeAt(root, "targets"))].flatMap(([name, { value }]): Target[] => {
    const [source, destination] = [textOf(value, "source"), textOf(value, "destination")];
    if (source && destination)
      return [
        {
          name,
          source,
          destination,
          ...settingsOf(file, root, value),
          placeOf: (key) => placeAt(file, (nodeAt(value, key) as Node).offset),
        },
      ];
    warnings.push(`the target ${name} has no ${source ? "destination" : "source"}, and is skipped`);
    return [];
  });
  return { author: textOf(root, "author"), targets, warnings };
}

function settingsOf(
  file: TextFile,
  root: Node,
  target: Node,
): Pick<Target, "matchesContentOnly" | "ignoreMissing" | "stripSuffix" | "steps"> {
  // A key that both have keeps its global position, and takes the target's value.
  const merged = (key: string): Node => ({
    kind: "map",
    offset: 0,
    fields: new Map([...fieldsOf(nodeAt(root, key)), ...fieldsOf(nodeAt(target, key))]),
  });
  const options = merged("options");
  const own = nodeAt(target, "pipeline");
  const optsOut = fieldsOf(target).has("pipeline") && (!own || toJson(own) === null);
  const steps = (optsOut ? [] : [...fieldsOf(merged("pipeline"))]).map(([name, { keyOffset, value }]): Step => {
    const [script, stepOptions] = [nodeAt(value, "script"), nodeAt(value, "options")];
    return {
      name,
      script: script && itemsOf(script).map((line) => (line as ScalarNode).text),
      func: textOf(value, "func"),
      options: stepOptions ? (toJson(stepOptions) as Step["options"]) : {},
      env: Object.fromEntries(
        [...fieldsOf(nodeAt(value, "env"))].map(([key, field]) => [key, (field.value as ScalarNode).text]),
      ),
      place: placeAt(file, keyOffset),
    };
  });
  return {
    matchesContentOnly: textOf(options, "match") === "content",
    ignoreMissing: booleanOf(options, "ignore_missing") ?? false,
    stripSuffix: booleanOf(options, "strip_suffix") ?? false,
    steps,
  };
}
