/** A command as a user can paste it. It is only ever shown: rinstall runs no shell. */
export function shellLineOf(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(" ");
}
