// Text on its way to a person.

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it escapes
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Escapes control characters, so that a file name cannot forge a line or drive the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16).padStart(2, "0");
    return ESCAPES[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code}`);
  });
}

/** The first few, and how many more there are. */
export function someOf(names: readonly string[], most: number = 5): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

/** For a person to paste into a shell. */
export function commandLineOf(command: readonly string[]): string {
  return command.map(quoted).join(" ");
}

function quoted(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  // Control characters are printed as escapes, which only this form reads back.
  return `$'${printable(word.replaceAll("\\", "\\\\").replaceAll("'", "\\x27"))}'`;
}
