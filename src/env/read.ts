import { suggest } from "../input/suggest.js";
import { errorAt, placeAt, readTextFile, type TextFile } from "../input/text.js";
import { fieldsOf, isNull, itemsOf, type Node, nodeAt } from "../input/tree.js";
import { parseYaml } from "../input/yaml.js";
import { type Definition, type Platform, TAGS, type Tag, type Value } from "./model.js";

/** What YAML 1.1 may read as a number, a date, a boolean or null. All of it can stand without quotes, even in a list. */
const LITERAL = /^([-+]?\.?\d[\w.+-]*(:\d[\w.+-]*)*|[-+]?\.(inf|nan)|yes|no|on|off|true|false|null|~)$/i;

export interface StackFile {
  includes: string[];
  definitions: Definition[];
}

/** Reads one NAME.env: its includes, and the one section that the platform uses. */
export function readStackFile(path: string, platform: Platform): StackFile {
  // Any line may hold a key or a password, so errors give the place but never the text.
  const file: TextFile = { name: path, text: "", lossy: false, ...readTextFile(path), secret: true };
  // envstack 0.8 writes `<<: *all` inside `all` itself.
  const root = parseYaml(file, { duplicateKeys: true, selfMerge: true });
  if (!root || isNull(root)) return { includes: [], definitions: [] };
  if (root.kind !== "map") {
    throw errorAt(
      file,
      root.offset,
      'a stack file is a YAML map with an "all" section',
      'to convert KEY=value lines, pipe them to "rinstall env --set -o NEW.env"',
    );
  }
  const includes = itemsOf(nodeAt(root, "include")).map((item) => {
    if (item.kind !== "scalar")
      throw errorAt(file, item.offset, "an include is the name of a stack", "write it as include: [base, site]");
    return item.text;
  });
  const section = nodeAt(root, platform) ?? nodeAt(root, "all");
  if (section && section.kind !== "map")
    throw errorAt(file, section.offset, "a section is a map of variables", 'write each as "NAME: value"');
  const definitions = [...fieldsOf(section)].map(([name, { keyOffset, value }]): Definition => {
    if (name === "" || name.includes("="))
      throw errorAt(file, keyOffset, 'a variable\'s name cannot be empty or hold "="', 'write it as "NAME: value"');
    return { name, value: toValue(file, value), file: path, placeOf: () => placeAt(file, value.offset) };
  });
  return { includes, definitions };
}

function toValue(file: TextFile, node: Node): Value {
  if (node.kind === "list") return { items: node.items.map((item) => toValue(file, item)) };
  if (node.kind === "map") return { fields: [...node.fields].map(([key, { value }]) => [key, toValue(file, value)]) };
  const { text, tag } = node;
  if (tag === undefined) return node.plain && LITERAL.test(text) ? { text, isLiteral: true } : { text };
  if (tag === "!" || tag.startsWith("tag:yaml.org")) return { text };
  if (TAGS.includes(tag as Tag)) return { text, tag: tag as Tag };
  // The tag is not repeated: it may be an unquoted password that starts with "!".
  throw errorAt(
    file,
    node.offset,
    "this value has an unknown tag",
    `quote a value that starts with "!", or ${suggest(tag, TAGS)}`,
  );
}
