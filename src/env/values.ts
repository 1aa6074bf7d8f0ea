import { encrypt, isKeyName } from "./ciphers.js";
import { type Definition, render, type Stack, scalarsOf, type Value } from "./model.js";
import { Resolver } from "./resolve.js";
import { formatReferences, type Piece, parseReferences } from "./syntax.js";

export type Values = Map<string, Value>;

export function unresolvedValues({ definitions }: Stack): Values {
  return new Map([...definitions].map(([name, { value }]) => [name, value]));
}

/** Of all variables, or of those among `names` that the stack has. */
export function resolvedValues(stack: Stack, names: readonly string[] = []): Values {
  const resolver = new Resolver(stack);
  const wanted = names.length > 0 ? names.filter((name) => stack.definitions.has(name)) : [...stack.definitions.keys()];
  return new Map(
    wanted.map((name) => {
      const { value } = stack.definitions.get(name) as Definition;
      return [name, "text" in value && value.isLiteral ? value : { text: resolver.get(name) as string }];
    }),
  );
}

/** The keys stay as they are, or nothing could be decrypted again; so does what is encrypted already. */
export function encryptedValues(values: Values, stack: Stack, only?: ReadonlySet<string>): Values {
  const keys = new Resolver(stack).keys();
  const seal = (value: Value): Value => {
    if ("text" in value)
      return value.tag || value.text === "" ? value : { text: encrypt(value.text, keys), tag: "!encrypt" };
    return "items" in value
      ? { items: value.items.map(seal) }
      : { fields: value.fields.map(([key, inner]) => [key, seal(inner)]) };
  };
  return new Map(
    [...values].map(([name, value]) => [name, isKeyName(name) || only?.has(name) === false ? value : seal(value)]),
  );
}

/** The unresolved values for one file that takes the place of the stack's files, but for those that it includes. */
export function flattened(stack: Stack, included: Stack["sources"] = []): Values {
  const isFlattened = (definition: Definition | undefined): definition is Definition =>
    definition !== undefined && definition !== stack.implicit && !included.some(({ path }) => path === definition.file);

  /** A self-reference falls back to the earlier file, which is about to vanish: its text becomes the default. */
  function inlined({ name, value, earlier }: Definition): Value {
    if (!isFlattened(earlier) || !("text" in value) || value.tag) return value;
    const before = inlined(earlier);
    const fallback = parseReferences(render(before), stack.hierarchy);
    if (fallback.length === 0 || scalarsOf(before).some(({ tag }) => tag)) return value;
    const rewrite = (pieces: Piece[]): Piece[] =>
      pieces.map((piece) =>
        typeof piece === "string"
          ? piece
          : piece.name === name
            ? { name, operator: ":-", operand: fallback }
            : { ...piece, operand: rewrite(piece.operand) },
      );
    // There is no escape for a brace, so a default that holds one cannot be written.
    if (fallback.some((piece) => typeof piece === "string" && /\}|\$\{/.test(piece))) return value;
    return { ...value, text: formatReferences(rewrite(parseReferences(value.text, stack.hierarchy))) };
  }

  return new Map(
    [...stack.definitions.values()].filter(isFlattened).map((definition) => [definition.name, inlined(definition)]),
  );
}

/** Leaves out the names that have no text. */
export function valuesOf(texts: Record<string, string | undefined>): Values {
  return new Map(Object.entries(texts).flatMap(([name, text]) => (text === undefined ? [] : [[name, { text }]])));
}
