// What a build did to a text on its way into the stage.

import { withReplacements } from "../../input/literals.js";
import { ANY_PLACEHOLDER } from "../../layout/placeholders.js";

const MAX_REPLACEMENTS = 5;
const MAX_REPLACED_LENGTH = 400;
/** How many lines one change may span, on both sides together. */
const MAX_CHANGED_LINES = 8;
const MAX_CHANGES = 200;

type Change = [old: string, text: string];

/** The value of each placeholder, if filling them in is all that turns `template` into `result`. */
export function fillingsOf(
  template: string,
  result: string,
  likelyOf: (name: string) => string | undefined,
): Map<string, string> | undefined {
  const [head = "", ...rest] = template.split(ANY_PLACEHOLDER);
  if (!result.startsWith(head)) return undefined;
  const values = new Map<string, string>();
  let at = head.length;
  for (let index = 0; index < rest.length; index += 2) {
    const [name, after] = rest.slice(index, index + 2) as [string, string];
    // A value may hold the text that follows it, as /usr/local holds the slash of `@PREFIX@/@LIB@`.
    const likely = likelyOf(name) ?? "";
    const from = result.startsWith(likely + after, at) ? at + likely.length : at;
    const end = index + 2 === rest.length ? result.length - after.length : result.indexOf(after, from);
    const value = values.get(name) ?? result.slice(at, end);
    if (value.includes("\n") || value.length > MAX_REPLACED_LENGTH || !result.startsWith(value + after, at))
      return undefined;
    values.set(name, value);
    at += value.length + after.length;
  }
  return at === result.length && [...values].some(([name, value]) => value !== `@${name}@`) ? values : undefined;
}

/** A few literal replacements that turn `source` into `result`, and leave at least the share `kept` of both alone. */
export function replacementsOf(source: string, result: string, kept: number): Map<string, string> | undefined {
  const changes = changesOf(source.split(/(?<=\n)/), result.split(/(?<=\n)/));
  if (!changes?.length) return undefined;
  for (const attempt of [changes.map(withoutLineEnd), changes, changes.map(narrowedToWords)]) {
    const replacements = new Map(attempt);
    const changed = attempt.reduce((sum, [old, text]) => sum + old.length + text.length, 0);
    const isSmall =
      replacements.size <= MAX_REPLACEMENTS &&
      changed <= (1 - kept) * (source.length + result.length) &&
      attempt.every(([old, text]) => old.trim() !== "" && Math.max(old.length, text.length) <= MAX_REPLACED_LENGTH);
    if (isSmall && withReplacements(source, replacements) === result) return replacements;
  }
  return undefined;
}

/** Gives up as soon as the texts part for more than a few lines, which a general diff would not. */
function changesOf(old: string[], lines: string[]): Change[] | undefined {
  const changes: Change[] = [];
  for (let [from, to] = [0, 0]; from < old.length || to < lines.length; from++, to++) {
    if (old[from] === lines[to]) continue;
    const span = spanOfChange(old, from, lines, to);
    if (!span || changes.length === MAX_CHANGES) return undefined;
    const [removed, added] = [old.slice(from, from + span[0]).join(""), lines.slice(to, to + span[1]).join("")];
    // An insertion needs a line to hold on to.
    const [before, after] = removed ? ["", ""] : old[from - 1]?.trim() ? [old[from - 1], ""] : ["", old[from] ?? ""];
    changes.push([before + removed + after, before + added + after]);
    from += span[0];
    to += span[1];
  }
  return changes;
}

/** The fewest lines to skip on each side until they agree again. */
function spanOfChange(old: string[], from: number, lines: string[], to: number): [number, number] | undefined {
  for (let total = 1; total <= MAX_CHANGED_LINES; total++) {
    for (let removed = 0; removed <= total; removed++) {
      const [a, b] = [from + removed, to + total - removed];
      if (a > old.length || b > lines.length || old[a] !== lines[b]) continue;
      if (old[a]?.trim() !== "" || old[a + 1] === lines[b + 1]) return [removed, total - removed];
    }
  }
  return undefined;
}

function withoutLineEnd([old, text]: Change): Change {
  return old.endsWith("\n") && text.endsWith("\n") ? [old.slice(0, -1), text.slice(0, -1)] : [old, text];
}

/** For one sed that changed many lines. */
function narrowedToWords(change: Change): Change {
  const [old, words] = change.map((text) => text.split(/([\s"'=]+)/)) as [string[], string[]];
  while (old.length > 1 && old[0] === words[0]) for (const side of [old, words]) side.shift();
  while (old.length > 1 && old.at(-1) === words.at(-1)) for (const side of [old, words]) side.pop();
  return [old.join(""), words.join("")];
}
