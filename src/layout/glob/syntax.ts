import { expandBraces } from "./braces.js";

export const STAR = "*";
export const ANY_DEPTH = "**";

/** A star, one code point, or a test for one. */
export type Token = typeof STAR | number | ((code: number) => boolean);
/** What stands between two slashes. */
export type Part = typeof ANY_DEPTH | { tokens: Token[]; startsWild: boolean };

/** Each as pairs of a first and a last character. */
const CLASSES = new Map(
  Object.entries({
    alnum: "azAZ09",
    alpha: "azAZ",
    ascii: "\0\x7f",
    blank: "  \t\t",
    cntrl: "\0\x1f\x7f\x7f",
    digit: "09",
    graph: "!~",
    lower: "az",
    print: " ~",
    punct: "!/:@[`{~",
    space: "  \t\r",
    upper: "AZ",
    word: "azAZ09__",
    xdigit: "afAF09",
  }),
);

/** An escape, a set in brackets, or one character. Its choices exclude each other, so it cannot backtrack far. */
const WORD = /\\.|\[[!^]?\]?(?:\[:[a-z]+:\]|\\.|(?!\[:[a-z]+:\])[^\]\\/])*(?<!\[[!^]?)\]|./gsu;
const SET_ITEM = /\[:([a-z]+):\]|\\?(.)(?:-\\?(.))?/gsu;

/** `**.h` and `**{a,b}` reach into directories, although their stars do not stand alone. */
const JOINED_ANY_DEPTH = /^\*\*(?=(\.\w+)+$)|(?<=^|\/)\*\*(?=\{)/g;
/** Such as `[id]`, which may as well be part of a file's name. */
const PLAIN_SET = /^\[[^-*+?.^!${}[\]\\]+\]$/;

/** A glob as the alternatives that it stands for, each a list of parts. */
export function partsOf(pattern: string): Part[][] {
  const spelled = pattern.replace(JOINED_ANY_DEPTH, "**/*");
  const words = (spelled.match(WORD) ?? []).map((word) => (word === "\\/" ? "/" : word));
  const alternatives = expandBraces(words);
  const asNames = alternatives
    .filter((alternative) => alternative.some((word) => PLAIN_SET.test(word)))
    .map((alternative) => alternative.flatMap((word) => (PLAIN_SET.test(word) ? [...word] : word)));
  return [...alternatives, ...asNames].map(splitAtSlashes);
}

function splitAtSlashes(words: string[]): Part[] {
  const names: string[][] = [[]];
  for (const word of words) {
    if (word === "/") names.push([]);
    else names.at(-1)?.push(word);
  }
  const isAnyDepth = (name: string[]): boolean => name.join("") === ANY_DEPTH;
  // A final `**` may stand for nothing, but after a star it asks for what is in a directory.
  const last = names.findLast((name) => !isAnyDepth(name));
  if (last !== names.at(-1) && last?.at(-1) === STAR) names.splice(-1, 0, [STAR]);
  return names.map((name) =>
    isAnyDepth(name) ? ANY_DEPTH : { tokens: name.map(tokenOf), startsWild: name[0] === STAR || name[0] === "?" },
  );
}

function tokenOf(word: string): Token {
  if (word === STAR) return STAR;
  if (word === "?") return () => true;
  if (word.length > 1 && word.startsWith("[")) return setOf(word.slice(1, -1));
  return codeOf(word.length > 1 && word.startsWith("\\") ? word.slice(1) : word);
}

function setOf(text: string): Token {
  const isNegated = /^[!^]/.test(text);
  const ranges = [...text.slice(isNegated ? 1 : 0).matchAll(SET_ITEM)].flatMap(([, name, first = "", last = first]) =>
    name === undefined
      ? [{ from: codeOf(first), to: codeOf(last) }]
      : (CLASSES.get(name)?.match(/../gs) ?? []).map((pair) => ({ from: pair.charCodeAt(0), to: pair.charCodeAt(1) })),
  );
  return (code) => ranges.some(({ from, to }) => code >= from && code <= to) !== isNegated;
}

function codeOf(character: string): number {
  return character.codePointAt(0) as number;
}
