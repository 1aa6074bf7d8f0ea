import { RinstallError, throwIfAny } from "../errors.js";
import { placeAt, type TextFile } from "../input/text.js";
import { booleanOf, fieldsOf, itemsOf, type Node, nodeAt, type ScalarNode, textOf, toData } from "../input/tree.js";
import { type Validator, type Violation, violationsOf } from "../input/validate.js";
import { parseYaml } from "../input/yaml.js";
import { ENTRY_KEYS_SINCE, isAtLeast, type Kind, kindOf, PIXMAPS, type Version } from "./kinds.js";
import type { Entry, Package, Spec } from "./model.js";
import { LATEST_VERSION, versionOf } from "./version.js";

// Each is large, and a run needs one.
const VALIDATORS: Record<Version | "flat", () => Promise<{ default: Validator }>> = {
  flat: () => import("#validators/install-flat"),
  "0.1.0": () => import("#validators/install-0.1.0"),
  "0.2.0": () => import("#validators/install-0.2.0"),
  "0.3.0": () => import("#validators/install-0.3.0"),
};
export const BOOLEAN_KEYS = ["tmpl", "use-pkg-name", "pixmaps", "optional"];
const WILDCARD = /(?<!\\)(\*|\{[^{}]*,)/;

export async function parseSpec(file: TextFile): Promise<Spec> {
  const root = parseYaml(file);
  if (!root) {
    throw new RinstallError("invalid-input", `${file.name} is empty`, {
      place: placeAt(file, 0),
      hint: `start it with "rinstall: ${LATEST_VERSION}" and a "pkgs" map`,
    });
  }
  const declared = nodeAt(root, "rinstall");
  const version =
    declared?.kind === "scalar" ? await versionOf(declared.text, placeAt(file, declared.offset)) : undefined;
  const isFlat = fieldsOf(root).has("name") && !fieldsOf(root).has("pkgs");
  const { default: validate } = await VALIDATORS[isFlat ? "flat" : (version ?? LATEST_VERSION)]();
  const violations = violationsOf(file, root, validate, toData(root, BOOLEAN_KEYS));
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
    return { name, rust: type === "rust", entries: entriesOf(file, version, value) };
  });
  return { version, packages, warnings };
}

function flatSpec(file: TextFile, root: Node): Spec {
  const only: Package = {
    name: textOf(root, "name") as string,
    rust: (textOf(root, "type") ?? textOf(root, "program_type")) === "rust",
    flat: { version: textOf(root, "version") },
    entries: entriesOf(file, "0.1.0", root),
  };
  const warning = `${file.name} is in the old flat format; move its keys under "pkgs: ${only.name}:"`;
  return { version: "0.1.0", packages: [only], warnings: [warning] };
}

function entriesOf(file: TextFile, version: Version, map: Node, prefix: string = ""): Entry[] {
  return [...fieldsOf(map)].flatMap(([key, { value }]) => {
    if (key === "completions") return entriesOf(file, version, value, "completions.");
    const kind = kindOf(prefix + key);
    return kind ? itemsOf(value).map((item) => entryOf(file, version, kind, item)) : [];
  });
}

function entryOf(file: TextFile, version: Version, kind: Kind, node: Node): Entry {
  const isIcon = kind.layout === "icon";
  const isPixmap = isIcon && (node.kind === "scalar" || booleanOf(node, "pixmaps") === true);
  const iconFields = () => [
    textOf(node, "theme") ?? "hicolor",
    textOf(node, "dimensions"),
    textOf(node, "type") ?? "apps",
  ];
  const link = textOf(node, "link");
  const src = node.kind === "scalar" ? node.text : (link ?? (textOf(node, "src") as string));
  const mode = textOf(node, "mode");
  const hasGlobs = link === undefined && isAtLeast(version, "0.3.0");
  const isGlob = hasGlobs && WILDCARD.test(src);
  return {
    kind: isPixmap ? PIXMAPS : kind,
    src: hasGlobs && !isGlob ? src.replace(/\\([*{])/g, "$1") : src,
    form: isGlob ? "glob" : link === undefined ? "path" : "link",
    exclude: itemsOf(nodeAt(node, "exclude")).map((glob) => (glob as ScalarNode).text),
    mode: mode === undefined ? undefined : Number.parseInt(mode.replace("o", ""), 8),
    optional: booleanOf(node, "optional") ?? false,
    dst: textOf(node, "dst"),
    template: booleanOf(node, "tmpl") ?? false,
    usePackageName: booleanOf(node, "use-pkg-name") ?? true,
    iconPath: isIcon && !isPixmap ? iconFields().join("/") : undefined,
    placeOf: (key = "src") => placeAt(file, (nodeAt(node, key) ?? node).offset),
  };
}

/** A key that a later version knows is no typing mistake: name that version. */
function explainLaterKey({ error, path, unknownKey: key }: Violation, version: Version | undefined): RinstallError {
  if (key === undefined || version === undefined || path.length < 2) return error;
  const within = path.slice(2).join(".");
  const isKindLevel = within === "" || within === "completions";
  const since = isKindLevel ? kindOf(within ? `${within}.${key}` : key)?.since : ENTRY_KEYS_SINCE[key];
  if (typeof since !== "string" || isAtLeast(version, since)) return error;
  return new RinstallError(
    "invalid-input",
    `"${key}" needs version ${since} of install.yml, but this file is ${version}`,
    {
      place: error.place,
      hint: `write "rinstall: ${since}" at the top`,
    },
  );
}
