import { statSync } from "node:fs";
import { writeOutput } from "../apply/output.js";
import { quoteForYaml } from "../input/quote.js";
import { isKeyName } from "./ciphers.js";
import { byCodePoint, PLATFORMS, type Platform, type Value } from "./model.js";
import type { Values } from "./values.js";

const SHEBANG = "#!/usr/bin/env -S rinstall env";

export interface StackContent {
  includes?: string[];
  valuesOn(platform: Platform): Values;
  /** It holds decrypted values. */
  isSecret?: boolean;
}

/** Writes a stack file whole or not at all. One that holds a key or a secret is for its owner alone. */
export async function writeStackFile(
  path: string,
  { includes = [], valuesOn, isSecret }: StackContent,
  exclusive: boolean = false,
): Promise<void> {
  const sections = PLATFORMS.map((platform) => {
    const sorted = [...valuesOn(platform)].sort(([a], [b]) => byCodePoint(a, b));
    isSecret ||= sorted.some(([name]) => isKeyName(name));
    return new Set(sorted.map(([name, value]) => `  ${yamlOf({ text: name })}: ${yamlOf(value)}`));
  });
  const shared = new Set([...(sections[0] ?? [])].filter((line) => sections.every((section) => section.has(line))));
  const lines = [
    SHEBANG,
    `include: ${yamlOf({ items: includes.map((text) => ({ text })) })}`,
    `all: &all${shared.size > 0 ? "" : " {}"}`,
    ...shared,
    ...sections.flatMap((section, index) => [
      `${PLATFORMS[index]}:`,
      "  <<: *all",
      ...[...section].filter((line) => !shared.has(line)),
    ]),
  ];
  // Replacing a file never opens it to more readers than it had.
  const mode = (isSecret ? 0o700 : 0o755) & (isOthersReadable(path) ? 0o777 : 0o700);
  await writeOutput(path, [Buffer.from(`${lines.join("\n")}\n`)], { mode, exclusive });
}

function isOthersReadable(path: string): boolean {
  return ((statSync(path, { throwIfNoEntry: false })?.mode ?? 0o004) & 0o004) !== 0;
}

/** envstack reads YAML 1.1, in which many bare words are numbers or booleans, so only what is plainly text goes bare. */
function yamlOf(value: Value, inFlow: boolean = false): string {
  if ("items" in value) return `[${value.items.map((item) => yamlOf(item, true)).join(", ")}]`;
  if ("fields" in value)
    return `{${value.fields.map(([key, inner]) => `${quoteForYaml(key)}: ${yamlOf(inner, true)}`).join(", ")}}`;
  const { text, tag, isLiteral } = value;
  if (isLiteral) return text;
  const isWord =
    (inFlow ? /^[A-Za-z_/][\w./-]*$/ : /^[A-Za-z_/$][\w./${}:=+@-]*(?<!:)$/).test(text) &&
    !/^(y|n|yes|no|on|off|true|false|null)$/i.test(text);
  return (tag ? `${tag} ` : "") + (isWord || (tag && /^\w[\w+/=-]*$/.test(text)) ? text : quoteForYaml(text));
}
