import { RinstallError } from "../../errors.js";

const MAX_EXPANDED_LENGTH = 65_536;
const MAX_NESTING = 64;

/** Writes out `{a,b}`. Words are characters, escapes and sets. Braces without a comma or a partner are plain. */
export function expandBraces(words: string[]): string[][] {
  const groups = groupsOf(words);

  function expand(start: number, end: number, depth: number): string[][] {
    if (depth > MAX_NESTING) throw beyondLimit(`nest deeper than the limit of ${MAX_NESTING}`);
    let results: string[][] = [[]];
    for (let at = start; at < end; ) {
      const bounds = groups.get(at);
      let next = bounds ? (bounds.at(-1) as number) + 1 : at + 1;
      while (!bounds && next < end && !groups.has(next)) next++;
      const choices = bounds ? choicesOf(bounds, depth + 1) : [words.slice(at, next)];
      assertShortEnough(lengthOf(results) * choices.length + (lengthOf(choices) - choices.length) * results.length);
      results = results.flatMap((result) => choices.map((choice) => result.concat(choice)));
      at = next;
    }
    return results;
  }

  function choicesOf(bounds: number[], depth: number): string[][] {
    const [open, close] = bounds as [number, number];
    if (bounds.length === 2) return [[`[\\${[words[open + 1], words[close - 1]].sort().join("-\\")}]`]];
    let length = 0;
    return bounds.slice(1).flatMap((end, index) => {
      const choices = expand((bounds[index] as number) + 1, end, depth);
      length += lengthOf(choices);
      assertShortEnough(length);
      return choices;
    });
  }

  return expand(0, words.length, 0);
}

/** By the position of each opening brace: those of itself, its commas and its partner. `{a..c}` counts too. */
function groupsOf(words: string[]): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  const open: number[][] = [];
  words.forEach((word, at) => {
    if (word === "{") open.push([at]);
    else if (word === ",") open.at(-1)?.push(at);
    else if (word === "}" && open.length > 0) {
      const bounds = open.pop() as number[];
      const start = bounds[0] as number;
      const isRange = at - start === 5 && /^\{\w\.\.\w$/.test(words.slice(start, at).join(""));
      if (bounds.length > 1 || isRange) groups.set(start, [...bounds, at]);
    }
  });
  return groups;
}

/** As if written with a space after each. */
function lengthOf(alternatives: string[][]): number {
  let length = alternatives.length;
  for (const words of alternatives) for (const word of words) length += word.length;
  return length;
}

function assertShortEnough(length: number): void {
  if (length > MAX_EXPANDED_LENGTH)
    throw beyondLimit(`expand to more than the limit of ${MAX_EXPANDED_LENGTH} characters`);
}

function beyondLimit(problem: string): RinstallError {
  return new RinstallError("limit-exceeded", `the braces of a glob ${problem}`, {
    hint: "use wildcards in place of some braces, or split it",
  });
}
