/** A command for a POSIX shell, in which each word stays one word, and stays text. */
export function commandOf(...words: string[]): string {
  return words.map((word) => (/^[\w+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(" ");
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Nothing if there is nothing to do. */
export function when(condition: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`if ${condition}; then`, ...indented(lines), "fi"] : [];
}
