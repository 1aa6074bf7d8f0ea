/** JSON that a YAML parser reads the same way: JSON leaves these characters raw, but YAML forbids or folds them. */
export function jsonAsYaml(json: string): string {
  if (Buffer.byteLength(json) === json.length && !json.includes("\x7f")) return json;
  return json.replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function quoteForYaml(text: string): string {
  return jsonAsYaml(JSON.stringify(text));
}
