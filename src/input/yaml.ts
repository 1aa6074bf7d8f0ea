import {
  Composer,
  type CST,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  type ParsedNode,
  Parser,
  type YAMLError,
} from "yaml";
import type { RinstallError } from "../errors.js";
import { assertDecoded, errorAt, placeAt, type TextFile } from "./text.js";
import { type Field, itemsOf, type MapNode, type Node } from "./tree.js";

const MAX_NESTING = 64;
const MAX_ALIASED_NODES = 1_000_000;

export interface YamlOptions {
  /** Accept `key: @name@/x`, although YAML reserves the `@`. */
  bareAtSign?: boolean;
  /** Let the last of two equal keys win. */
  duplicateKeys?: boolean;
  /** Ignore `<<: *a` in the map that `&a` names. */
  selfMerge?: boolean;
}

const SYNTAX_HINTS: Record<string, string> = {
  TAB_AS_INDENT: "indent with spaces",
  BAD_INDENT: "line up the items of one list or map, and close every bracket",
  BAD_SCALAR_START: "put the value in quotes",
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds ": "',
  MISSING_CHAR: "close every quote and bracket, and put a colon and a space after each key",
};

/** Parses YAML, or JSON, into a tree; nothing for an empty file. */
export function parseYaml(file: TextFile, options: YamlOptions = {}): Node | undefined {
  // The failsafe schema keeps `1.10` and `no` as typed. The library's check for equal keys is quadratic.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false, resolveKnownTags: false });
  let root: ParsedNode | undefined;
  for (const { contents, errors } of composer.compose(tokensOf(file), true, file.text.length)) {
    const error = errors.find(
      ({ code, pos }) => !(options.bareAtSign && code === "BAD_SCALAR_START" && file.text[pos[0]] === "@"),
    );
    if (error) throw syntaxError(file, error);
    if (!contents || contents.range[0] === contents.range[1]) continue;
    if (root)
      throw errorAt(file, contents.range[0], "a second YAML document starts here", 'remove the "---" line above');
    root = contents;
  }
  return root && new TreeBuilder(file, options).build(root);
}

/** Nesting is checked token by token, before the recursive steps could overflow the stack. */
function* tokensOf(file: TextFile): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(file.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(file, parser.offset);
  }
  yield* parser.end();
}

interface Anchor {
  node?: Node;
  size: number;
  depth: number;
}

class TreeBuilder {
  private readonly anchors = new Map<string, Anchor>();
  /** Nodes and depth as they would be with every alias written out. */
  private size = 0;
  private deepest = 0;
  private aliased = 0;

  constructor(
    private readonly file: TextFile,
    private readonly options: YamlOptions,
  ) {}

  build(source: ParsedNode, depth: number = 0): Node {
    const offset = source.range[0];
    if (isAlias(source)) return this.follow(source.source, offset, depth);
    const anchor: Anchor = { size: 0, depth: 0 };
    if (source.anchor) this.anchors.set(source.anchor, anchor);
    const [sizeBefore, deepestBefore] = [this.size++, this.deepest];
    this.deepest = depth;
    if (isSeq(source)) {
      anchor.node = {
        kind: "list",
        offset,
        items: source.items.map((item) => this.build(item as ParsedNode, depth + 1)),
      };
    } else if (isMap(source)) {
      const map: MapNode = { kind: "map", offset, fields: new Map() };
      const ownKeys = new Set<string>();
      for (const { key, value } of source.items) {
        const isSelfMerge =
          isScalar(key) && key.source === "<<" && isAlias(value) && this.anchors.get(value.source) === anchor;
        if (!(isSelfMerge && this.options.selfMerge)) this.addField(map, ownKeys, key, value, depth + 1);
      }
      anchor.node = map;
    } else {
      const text = source.source;
      assertDecoded(this.file, text, offset);
      if (text.includes("\0")) throw errorAt(this.file, offset, "this value holds a NUL character", "remove it");
      this.size += text.length >> 6;
      anchor.node = { kind: "scalar", offset, text, plain: source.type === "PLAIN", tag: source.tag };
    }
    anchor.size = this.size - sizeBefore;
    anchor.depth = this.deepest - depth;
    this.deepest = Math.max(this.deepest, deepestBefore);
    return anchor.node;
  }

  private addField(
    map: MapNode,
    ownKeys: Set<string>,
    key: ParsedNode,
    source: ParsedNode | null,
    depth: number,
  ): void {
    const name = this.build(key, depth);
    const keyOffset = key.range[0];
    if (name.kind !== "scalar") {
      throw errorAt(this.file, keyOffset, "a key must be text", 'put a value that starts with "{" or "[" in quotes');
    }
    const value: Node = source
      ? this.build(source, depth)
      : { kind: "scalar", offset: keyOffset, text: "", plain: true };
    if (name.plain && name.text === "<<") {
      for (const [mergedKey, field] of this.mergedFields(value)) {
        if (!map.fields.has(mergedKey)) map.fields.set(mergedKey, field);
      }
      return;
    }
    if (ownKeys.has(name.text) && !this.options.duplicateKeys) {
      throw errorAt(this.file, keyOffset, `the key "${name.text}" appears twice`, "join the two, or remove one");
    }
    ownKeys.add(name.text);
    map.fields.set(name.text, { keyOffset, value });
  }

  private mergedFields(value: Node): [string, Field][] {
    return itemsOf(value).flatMap((item) => {
      if (item.kind === "map") return [...item.fields];
      throw errorAt(
        this.file,
        value.offset,
        '"<<" can merge only maps',
        "give it an alias of a map, or a list of them",
      );
    });
  }

  private follow(name: string, offset: number, depth: number): Node {
    const anchor = this.anchors.get(name);
    if (!anchor?.node) {
      const problem = anchor ? "this alias refers to the value that holds it" : "this alias has no anchor before it";
      throw errorAt(this.file, offset, problem, 'define the anchor above, or quote a value that starts with "*"');
    }
    this.size += anchor.size;
    this.aliased += anchor.size;
    this.deepest = Math.max(this.deepest, depth + anchor.depth);
    if (this.deepest > MAX_NESTING) throw tooDeep(this.file, offset);
    if (this.aliased > MAX_ALIASED_NODES) {
      const problem = `aliases expand to more than the limit of ${MAX_ALIASED_NODES} values`;
      throw errorAt(this.file, offset, problem, "use fewer nested aliases", "limit-exceeded");
    }
    return anchor.node;
  }
}

function syntaxError(file: TextFile, { code, message, pos }: YAMLError): RinstallError {
  // The parser's own wording may quote the text.
  const reason = file.secret ? code.toLowerCase().replaceAll("_", " ") : message;
  const line = placeAt({ ...file, secret: false }, pos[0]).text ?? "";
  const hint = line.includes("\u00a0")
    ? "replace the no-break spaces on this line with plain ones"
    : SYNTAX_HINTS[code];
  return errorAt(file, pos[0], `invalid syntax: ${reason}`, hint ?? "check the quotes, brackets and indentation here");
}

function tooDeep(file: TextFile, offset: number): RinstallError {
  return errorAt(file, offset, `values nest deeper than the limit of ${MAX_NESTING}`, "flatten them", "limit-exceeded");
}
