import { RinstallError, throwIfAny } from "../errors.js";
import { errorAt, placeAt, type TextFile } from "../input/text.js";
import { fieldsOf, type Node, nodeAt, type ScalarNode, textOf, toData } from "../input/tree.js";
import { type Validator, type Violation, violationsOf } from "../input/validate.js";
import { parseYaml } from "../input/yaml.js";
import { entriesOf, textsOf } from "./entries.js";
import { ENTRY_KEYS_SINCE, isAtLeast, KINDS, kindOf, PACKAGE_KEYS_SINCE, type Version } from "./kinds.js";
import type { Package, Spec } from "./model.js";
import { FACT_SYNONYMS, factsOf } from "./parse-facts.js";
import { LATEST_VERSION, versionOf } from "./version.js";

// Each is large, and a run needs one.
const VALIDATORS: Record<Version | "flat", () => Promise<{ default: Validator }>> = {
  flat: () => import("#validators/install-flat"),
  "0.1.0": () => import("#validators/install-0.1.0"),
  "0.2.0": () => import("#validators/install-0.2.0"),
  "0.3.0": () => import("#validators/install-0.3.0"),
  "0.4.0": () => import("#validators/install-0.4.0"),
  "0.5.0": () => import("#validators/install-0.5.0"),
};
export const BOOLEAN_KEYS = [
  "tmpl",
  "use-pkg-name",
  "pixmaps",
  "optional",
  "config",
  "follow-links",
  "flatten",
  "gzip",
  "wrapper",
];
const MEANT_KEYS = new Map([
  ...KINDS.flatMap(({ key, mistypedAs }) => (mistypedAs ? [[mistypedAs, key] as const] : [])),
  ...Object.entries(FACT_SYNONYMS).flatMap(([key, words]) => words.map((word) => [word, key] as const)),
]);

export async function parseSpec(file: TextFile): Promise<Spec> {
  const root = parseYaml(file);
  if (!root)
    throw errorAt(file, 0, `${file.name} is empty`, `start it with "rinstall: ${LATEST_VERSION}" and a "pkgs" map`);
  const declared = nodeAt(root, "rinstall");
  const version =
    declared?.kind === "scalar" ? await versionOf(declared.text, placeAt(file, declared.offset)) : undefined;
  const isFlat = fieldsOf(root).has("name") && !fieldsOf(root).has("pkgs");
  const { default: validate } = await VALIDATORS[isFlat ? "flat" : (version ?? LATEST_VERSION)]();
  const violations = violationsOf(file, root, validate, toData(root, BOOLEAN_KEYS), MEANT_KEYS);
  throwIfAny(violations.map((violation) => (isFlat ? violation.error : explainLaterKey(violation, version))));
  return isFlat ? flatSpec(file, root) : currentSpec(file, root, version as Version);
}

function currentSpec(file: TextFile, root: Node, version: Version): Spec {
  const warnings: string[] = [];
  const packages = [...fieldsOf(nodeAt(root, "pkgs"))].map(([name, { value }]): Package => {
    const type = textOf(value, "type");
    if (type === "custom" && isAtLeast(version, "0.2.0")) {
      warnings.push(`package ${name}: type "custom" is deprecated; use "default", or leave the type out`);
    }
    const from = nodeAt(nodeAt(value, "version"), "from") as ScalarNode | undefined;
    const vars = textsOf(nodeAt(value, "vars")).map(
      ([key, text, offset]) => [key, { text, place: placeAt(file, offset) }] as const,
    );
    return {
      name,
      format: version,
      version: textOf(value, "version"),
      versionFile: from && { path: from.text, place: placeAt(file, from.offset) },
      vars: new Map(vars),
      facts: factsOf(value),
      rust: type === "rust",
      entries: entriesOf(file, version, value),
    };
  });
  return { version, packages, warnings };
}

function flatSpec(file: TextFile, root: Node): Spec {
  const only: Package = {
    name: textOf(root, "name") as string,
    format: "0.1.0",
    version: textOf(root, "version"),
    rust: (textOf(root, "type") ?? textOf(root, "program_type")) === "rust",
    flat: { version: textOf(root, "version") },
    entries: entriesOf(file, "0.1.0", root),
  };
  const warning = `${file.name} is in the old flat format; move its keys under "pkgs: ${only.name}:"`;
  return { version: "0.1.0", packages: [only], warnings: [warning] };
}

/** A key that a later version knows is no typing mistake: name that version. */
function explainLaterKey({ error, path, unknownKey: key }: Violation, version: Version | undefined): RinstallError {
  if (key === undefined || version === undefined || path.length < 2) return error;
  const within = path.slice(2).join(".");
  const isKindLevel = within === "" || within === "completions";
  const since = isKindLevel
    ? (kindOf(within ? `${within}.${key}` : key)?.since ?? (within ? undefined : PACKAGE_KEYS_SINCE[key]))
    : ENTRY_KEYS_SINCE[key];
  if (typeof since !== "string" || isAtLeast(version, since)) return error;
  const otherwise = key === "license" ? '; or, for the licence\'s files, write "licenses"' : "";
  return new RinstallError(
    "invalid-input",
    `"${key}" needs version ${since} of install.yml, but this file is ${version}`,
    {
      place: error.place,
      hint: `write "rinstall: ${since}" at the top${otherwise}`,
    },
  );
}
