// Finding and replacing text that is no pattern.

export function escapedForPattern(text: string): string {
  return text.replace(/\W/g, "\\$&");
}

/** The alternatives of a regular expression that finds these texts. Of two that start at one place, the longer wins. */
export function alternativesFor(texts: Iterable<string>): string[] {
  return [...texts].sort((a, b) => b.length - a.length).map(escapedForPattern);
}

/** In one pass, so nothing that was put in is looked at again. */
export function withReplacements(text: string, replacements: ReadonlyMap<string, string>): string {
  const pattern = new RegExp(alternativesFor(replacements.keys()).join("|"), "g");
  return text.replace(pattern, (old) => replacements.get(old) as string);
}

/** Latin-1 maps bytes to characters one to one, so a file that is searched in this form keeps its invalid UTF-8. */
export function asBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}
