import type { ErrorObject } from "ajv";
import { RinstallError } from "../errors.js";
import { suggest } from "./suggest.js";
import { placeAt, type TextFile } from "./text.js";
import { fieldsOf, type Node, toData } from "./tree.js";

export interface Validator {
  (data: unknown): boolean;
  errors?: ErrorObject[] | null;
}

export interface Violation {
  error: RinstallError;
  /** The keys that lead to the offending value, or to the map that holds the unknown key. */
  path: string[];
  unknownKey?: string;
}

type Synonyms = ReadonlyMap<string, string>;

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  boolean: "true or false",
  object: "a map of keys",
  array: "a list",
  integer: "a whole number",
};

/**
 * Checks a tree's `data` against a schema, and points each violation at its line, in file order.
 * `synonyms` gives the key that is meant by a word which is spelled nothing like it.
 */
export function violationsOf(
  file: TextFile,
  root: Node,
  validate: Validator,
  data: unknown = toData(root),
  synonyms: Synonyms = new Map(),
): Violation[] {
  if (validate(data)) return [];
  return (validate.errors ?? [])
    .filter(({ keyword }) => keyword !== "if" && keyword !== "propertyNames") // These only repeat an inner error.
    .map((error) => locate(file, root, error, synonyms))
    .sort((a, b) => a.offset - b.offset)
    .filter(
      (violation, index, all) =>
        violation.unknownKey !== undefined || !isExplained(violation, all[index - 1], all[index + 1]),
    );
}

export function asWarning({ place, message, hint }: RinstallError): string {
  return `${place?.file}:${place?.line}:${place?.column}: ${message}; ${hint}`;
}

interface Located extends Violation {
  offset: number;
  missingKey: boolean;
}

/** A misspelt key is also a missing one, and one wrong value can break several rules: say each once. */
function isExplained(violation: Located, before?: Located, after?: Located): boolean {
  const here = violation.path.join("/");
  if (violation.missingKey && after?.unknownKey !== undefined && after.path.join("/") === here) return true;
  return before?.offset === violation.offset && before.path.join("/") === here;
}

function locate(file: TextFile, root: Node, error: ErrorObject, synonyms: Synonyms): Located {
  const path = error.instancePath
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  let node = root;
  let label = "the file";
  for (const key of path) {
    label = node.kind === "list" ? `an item of ${label}` : `"${key}"`;
    node = (node.kind === "list" ? node.items[Number(key)] : fieldsOf(node).get(key)?.value) ?? node;
  }
  const unknownKey: string | undefined = error.params.additionalProperty;
  const key = unknownKey ?? error.propertyName;
  const offset = (key === undefined ? undefined : fieldsOf(node).get(key)?.keyOffset) ?? node.offset;
  const [message, hint] = describe(error, error.propertyName === undefined ? label : `the name "${key}"`, synonyms);
  const problem = new RinstallError("invalid-input", message, { place: placeAt(file, offset), hint });
  return { error: problem, path, unknownKey, offset, missingKey: error.keyword === "required" };
}

function describe(
  { keyword, params, parentSchema, data, message }: ErrorObject,
  label: string,
  synonyms: Synonyms,
): [string, string?] {
  const description: string | undefined = parentSchema?.description;
  switch (keyword) {
    case "additionalProperties": {
      const key: string = params.additionalProperty;
      const known = Object.keys(parentSchema?.properties ?? {});
      const meant = synonyms.get(key);
      return [`unknown key "${key}"`, suggest(meant && known.includes(meant) ? meant : key, known)];
    }
    case "required":
      return [
        `${label} needs the key "${params.missingProperty}"`,
        parentSchema?.properties?.[params.missingProperty]?.description,
      ];
    case "enum":
      return [
        `${label} cannot be ${JSON.stringify(data)}`,
        suggest(String(data), params.allowedValues.filter(Boolean)),
      ];
    case "type": {
      const wanted = [params.type].flat().flatMap((type: string) => TYPE_NAMES[type] ?? []);
      const shown = wanted.includes("text") ? wanted.filter((name) => name !== TYPE_NAMES.boolean) : wanted;
      return [`${label} must be ${shown.join(" or ")}`, description];
    }
    case "not":
      return [`${label} has keys that exclude each other`, description];
    case "minLength":
    case "minProperties":
      return [`${label} is empty`, description];
    case "pattern":
      // patternErrorMessage is the keyword that editors show for the same mistake.
      return [`${label} is not valid`, parentSchema?.patternErrorMessage ?? description];
    default:
      return [`${label} ${message}`, description];
  }
}
