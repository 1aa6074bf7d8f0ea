import type { Environment } from "../dirs/variables.js";
import type { Place } from "../errors.js";

export const PLATFORMS = ["darwin", "linux", "windows"] as const;
export type Platform = (typeof PLATFORMS)[number];

export const TAGS = ["!encrypt", "!aesgcm", "!fernet", "!base64", "!md5"] as const;
export type Tag = (typeof TAGS)[number];

export interface Scalar {
  text: string;
  tag?: Tag;
  /** Typed without quotes, as in `5` or `yes`. Quoting it would change its type for envstack. */
  isLiteral?: boolean;
}
export type Value = Scalar | { items: Value[] } | { fields: [string, Value][] };

/** One file's value for one variable. */
export interface Definition {
  name: string;
  value: Value;
  /** Absent for a value that no file gave. */
  file?: string;
  placeOf?(): Place;
  /** The definition that this one overrides. */
  earlier?: Definition;
}

/** Files merged key by key, with nothing expanded yet. */
export interface Stack {
  /** Weakest first, each with the name that found it. */
  sources: { path: string; name: string }[];
  /** In the order of first definition. */
  definitions: Map<string, Definition>;
  /** STACK, while it is only the last argument's name. It is never written to a file. */
  implicit?: Definition;
  /** The inherited environment. */
  env: Environment;
  platform: Platform;
  /** The older layout, in which a bare `$VAR` expands too. */
  hierarchy: boolean;
}

export function withValues(stack: Stack, values: Iterable<[string, Value]>): Stack {
  const definitions = new Map(stack.definitions);
  for (const [name, value] of values) definitions.set(name, { name, value, earlier: definitions.get(name) });
  return { ...stack, definitions };
}

export function scalarsOf(value: Value): Scalar[] {
  return "text" in value
    ? [value]
    : ("items" in value ? value.items : value.fields.map(([, inner]) => inner)).flatMap(scalarsOf);
}

/** A value as one text. Lists and maps are written as Python does, which is what envstack's users parse. */
export function render(value: Value, resolve?: (scalar: Scalar) => string): string {
  if ("text" in value) return resolve ? resolve(value) : value.text;
  const nested = (inner: Value): string => {
    const text = render(inner, resolve);
    // Resolving makes text of every item, as it does in envstack.
    return !("text" in inner) || (inner.isLiteral && !resolve) ? text : pythonString(text);
  };
  if ("items" in value) return `[${value.items.map(nested).join(", ")}]`;
  return `{${value.fields.map(([key, inner]) => `${pythonString(key)}: ${nested(inner)}`).join(", ")}}`;
}

/** Only own keys count: `toString` is no environment variable. */
export function inherited(env: Environment, name: string): string | undefined {
  const value = env[name];
  return typeof value === "string" ? value : undefined;
}

/** By code point, where the default order would compare UTF-16 units. */
export function byCodePoint(a: string, b: string): number {
  return /[\ud800-\udfff]/.test(a + b) ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a < b ? -1 : Number(a > b);
}

function pythonString(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`);
  return quote + escaped.replaceAll("\n", "\\n").replaceAll("\r", "\\r").replaceAll("\t", "\\t") + quote;
}
