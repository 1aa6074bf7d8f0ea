import type { Scope } from "../dirs/variables.js";
import { placeAt, type TextFile } from "../input/text.js";
import { booleanOf, fieldsOf, itemsOf, type Node, nodeAt, type ScalarNode, textOf } from "../input/tree.js";
import { isAtLeast, type Kind, kindOf, PIXMAPS, SYSTEMS, type Version } from "./kinds.js";
import type { Entry } from "./model.js";

const WILDCARD = /(?<!\\)(\*|\{[^{}]*,)/;

/** The entries of a valid package, in the file's order. */
export function entriesOf(file: TextFile, version: Version, map: Node, prefix: string = ""): Entry[] {
  return [...fieldsOf(map)].flatMap(([key, { value }]) => {
    if (key === "completions") return entriesOf(file, version, value, "completions.");
    const kind = kindOf(prefix + key);
    return kind ? itemsOf(value).map((item) => entryOf(file, version, kind, item)) : [];
  });
}

/** The texts of a map, with nothing for an empty text. */
export function textsOf(map: Node | undefined): [key: string, text: string, offset: number][] {
  return [...fieldsOf(map)].map(([key, { value }]) => [key, textOf(map, key) ?? "", value.offset]);
}

function entryOf(file: TextFile, version: Version, kind: Kind, node: Node): Entry {
  const bare = node.kind === "scalar" ? node.text : undefined;
  const mode = textOf(node, "mode");
  const systems = listAt(node, "os").map((name) => SYSTEMS[name] as string);
  const replace = textsOf(nodeAt(node, "replace")).map(([old, text]) => [old, text] as const);
  return {
    kind,
    dst: textOf(node, "dst") ?? (kind.key === "directories" ? bare : undefined),
    ...(kind.key === "directories" ? { src: ".", form: "directory" } : sourceOf(node, version)),
    ...(kind.layout === "icon" && iconOf(node, version)),
    exclude: listAt(node, "exclude"),
    mode: mode === undefined ? undefined : Number.parseInt(mode.replace("o", ""), 8),
    optional: booleanOf(node, "optional") ?? false,
    template: booleanOf(node, "tmpl") ?? false,
    usePackageName: booleanOf(node, "use-pkg-name") ?? true,
    replace: replace.length > 0 ? new Map(replace) : undefined,
    config: booleanOf(node, "config"),
    scope: textOf(node, "scope") as Scope | undefined,
    systems: systems.length > 0 ? systems : undefined,
    owner: textOf(node, "owner"),
    group: textOf(node, "group"),
    followsLinks: booleanOf(node, "follow-links"),
    flatten: booleanOf(node, "flatten"),
    gzip: booleanOf(node, "gzip"),
    isWrapper: booleanOf(node, "wrapper"),
    placeOf: (key = "src") => placeAt(file, (nodeAt(node, key) ?? node).offset),
  };
}

function sourceOf(node: Node, version: Version): Pick<Entry, "src" | "form"> {
  const link = textOf(node, "link");
  if (link !== undefined) return { src: link, form: "link" };
  const src = node.kind === "scalar" ? node.text : (textOf(node, "src") as string);
  if (!isAtLeast(version, "0.3.0")) return { src, form: "path" };
  return WILDCARD.test(src) ? { src, form: "glob" } : { src: src.replace(/\\([*{])/g, "$1"), form: "path" };
}

function iconOf(node: Node, version: Version): Partial<Entry> {
  const theme = textOf(node, "theme") ?? "hicolor";
  const dimensions = textOf(node, "dimensions");
  if (booleanOf(node, "pixmaps")) return { kind: PIXMAPS };
  if (node.kind === "scalar") return { kind: PIXMAPS, theme: isAtLeast(version, "0.4.0") ? theme : undefined };
  return dimensions === undefined
    ? { iconPath: theme, theme }
    : { iconPath: [theme, dimensions, textOf(node, "type") ?? "apps"].join("/") };
}

export function listAt(node: Node, key: string): string[] {
  return itemsOf(nodeAt(node, key)).map((item) => (item as ScalarNode).text);
}
