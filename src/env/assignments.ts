import { RinstallError } from "../errors.js";
import { assertDecoded, errorAt, type TextFile } from "../input/text.js";
import type { Values } from "./values.js";

/** `NAME=value` or `NAME:value`, split at whichever comes first. A lone `NAME` is empty. */
export function parsePairs(words: readonly string[]): Values {
  return new Map(
    words.map((word, index) => {
      const [, name, text = ""] = /^([^=:\s]+)(?:[=:](.*))?$/s.exec(word) ?? [];
      if (name !== undefined && name !== "-") return [name, { text }];
      throw new RinstallError("usage", `argument ${index + 1} of --set is not NAME=value`, {
        hint: 'a name holds no blanks, and "-" for stdin stands alone',
      });
    }),
  );
}

/** Reads dotenv lines. `export`, comments and enclosing quotes are dropped; a backslash is an ordinary character. */
export function parseDotenv(input: TextFile): Values {
  const file = { ...input, secret: true };
  const values: Values = new Map();
  const lines = file.text.split("\n");
  for (let index = 0, offset = 0; index < lines.length; offset += (lines[index++] as string).length + 1) {
    const line = lines[index] as string;
    const start = offset;
    const invalid = (message: string, hint: string): RinstallError => errorAt(file, start, message, hint);
    if (/^\s*(#|$)/.test(line)) continue;
    const [, name, blanks, rest] = /^(?:export\s+)?([^=:\s]+)\s*[=:](\s*)(.*)$/s.exec(line.trimStart()) ?? [];
    if (name === undefined || rest === undefined)
      throw invalid("this line is not NAME=value", 'start a comment with "#"');

    let text = (blanks && rest.startsWith("#") ? "" : (rest.split(/\s#/)[0] as string)).trimEnd();
    const quote = /^["']/.exec(rest)?.[0];
    if (quote) {
      const parts = [rest.slice(1)];
      while (closingOf(parts.at(-1) as string, quote) < 0) {
        if (index + 1 === lines.length) throw invalid("this value's quote is never closed", `end it with ${quote}`);
        offset += (lines[index++] as string).length + 1;
        parts.push(lines[index] as string);
      }
      const last = parts.pop() as string;
      text = [...parts, last.slice(0, closingOf(last, quote))].join("\n");
    }
    assertDecoded(file, name + text, start);
    if ((name + text).includes("\0")) throw invalid("this line holds a NUL character", "remove it");
    values.set(name, { text });
  }
  return values;
}

/** The first quote that only blanks or a comment follow. */
function closingOf(line: string, quote: string): number {
  return line.search(new RegExp(`${quote}(\\s*$|\\s+#)`));
}
