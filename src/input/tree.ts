/** A parsed file with aliases and merge keys resolved, scalars as typed, and every node's position. */
export type Node = ScalarNode | ListNode | MapNode;

export interface ScalarNode {
  kind: "scalar";
  offset: number;
  text: string;
  /** Unquoted, so `true` or an empty value may mean more than text. */
  plain: boolean;
  tag?: string;
}

interface ListNode {
  kind: "list";
  offset: number;
  items: Node[];
}

export interface MapNode {
  kind: "map";
  offset: number;
  fields: Map<string, Field>;
}

export interface Field {
  keyOffset: number;
  value: Node;
}

export function isNull(node: Node): boolean {
  return node.kind === "scalar" && node.plain && !node.tag && /^(|~|null|Null|NULL)$/.test(node.text);
}

export function fieldsOf(node: Node | undefined): Map<string, Field> {
  return node?.kind === "map" ? node.fields : new Map();
}

/** The value under `key`, unless it is absent or null. */
export function nodeAt(node: Node | undefined, key: string): Node | undefined {
  const value = node?.kind === "map" ? node.fields.get(key)?.value : undefined;
  return value && !isNull(value) ? value : undefined;
}

export function textOf(node: Node | undefined, key: string): string | undefined {
  const value = nodeAt(node, key);
  return value?.kind === "scalar" ? value.text : undefined;
}

export function booleanOf(node: Node | undefined, key: string): boolean | undefined {
  const text = textOf(node, key);
  return text === undefined ? undefined : text.toLowerCase() === "true";
}

/** Nothing is an empty list, and a lone value a list of one. */
export function itemsOf(node: Node | undefined): Node[] {
  if (!node || isNull(node)) return [];
  return node.kind === "list" ? node.items : [node];
}

/** Plain data for a validator. Scalars are text, except nulls, and booleans under the keys named. */
export function toData(node: Node, booleanKeys: readonly string[] = [], key?: string): unknown {
  if (node.kind === "list") return node.items.map((item) => toData(item, booleanKeys));
  if (node.kind === "map") {
    const data: Record<string, unknown> = Object.create(null);
    for (const [name, { value }] of node.fields) data[name] = isNull(value) ? null : toData(value, booleanKeys, name);
    return data;
  }
  const isBoolean = key !== undefined && booleanKeys.includes(key) && /^(true|false)$/i.test(node.text);
  return isBoolean ? node.text.toLowerCase() === "true" : node.text;
}

/** Plain data with JSON's types. */
export function toJson(node: Node): unknown {
  if (node.kind === "list") return node.items.map(toJson);
  if (node.kind === "map") return Object.fromEntries([...node.fields].map(([key, { value }]) => [key, toJson(value)]));
  if (isNull(node)) return null;
  return node.plain && /^(true|false|-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?)$/i.test(node.text)
    ? JSON.parse(node.text.toLowerCase())
    : node.text;
}
