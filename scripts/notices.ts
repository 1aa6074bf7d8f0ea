import { readdirSync, readFileSync } from "node:fs";

/** The licences of the libraries that the bundle holds. */
export function thirdPartyNotices(inputs: string[]): string {
  const roots = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(roots)].sort().map((root) => {
    const { name, version, license, author } = JSON.parse(readFileSync(`${root}/package.json`, "utf8"));
    const file = readdirSync(root).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${root}/${file}`, "utf8").trim() : `Copyright ${author?.name ?? author}. Its package names this licence, but has no text of it.`}\n`;
  });
  return notices.join(`\n${"-".repeat(80)}\n\n`);
}
