import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { REPO } from "./support/sandbox.js";

const SOURCES = readdirSync(`${REPO}/src`, { recursive: true })
  .filter((path) => path.endsWith(".ts"))
  .map((path) => ({
    path,
    folder: path.includes("/") ? path.split("/")[0] : "",
    text: readFileSync(`${REPO}/src/${path}`, "utf8"),
  }));

/** The table in docs/architecture.md is the rule, so the two cannot drift apart. */
const LAYERS = [
  ...readFileSync(`${REPO}/docs/architecture.md`, "utf8").matchAll(/^\| `src\/(\w+)` \|.*\|(.*)\|$/gm),
].map(([, folder, imports]) => ({ folder, imports: imports.match(/\w+/g) ?? [] }));

const importsOf = ({ path, text }) =>
  [...text.matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g)].map(([, target]) => `${join(dirname(path), target)}.ts`);
const usersOf = (pattern) => SOURCES.filter(({ text }) => pattern.test(text)).map(({ path }) => path);

test("each folder imports only what the table allows, and only from rows above its own", () => {
  expect(LAYERS.map(({ folder }) => folder).sort()).toEqual(
    [...new Set(SOURCES.map(({ folder }) => folder))].filter(Boolean).sort(),
  );
  LAYERS.forEach(({ folder, imports }, row) => {
    const above = LAYERS.slice(0, row).map((layer) => layer.folder);
    const allowed = imports[0] === "all" ? above : imports;
    expect(above).toEqual(expect.arrayContaining(allowed));
    for (const source of SOURCES.filter((each) => each.folder === folder)) {
      for (const target of importsOf(source).filter((each) => each.includes("/")))
        expect([folder, "os", ...allowed], `${source.path} imports ${target}`).toContain(target.split("/")[0]);
    }
  });
  expect(usersOf(/"\.\/cli\//)).toEqual([]);
});

test("no file imports itself in a circle, not even for a type or on demand", () => {
  const imports = new Map(SOURCES.map((source) => [source.path, importsOf(source)]));
  const cleared = new Set();
  const visit = (path, chain) => {
    expect(chain, [...chain, path].join(" -> ")).not.toContain(path);
    if (cleared.has(path)) return;
    for (const target of imports.get(path)) visit(target, [...chain, path]);
    cleared.add(path);
  };
  for (const path of imports.keys()) visit(path, []);
});

test("only the command line prints, exits or handles signals", () => {
  expect(usersOf(/\bconsole\.|process\.(std(out|err)|exit|on\()/).filter((path) => !path.startsWith("cli/"))).toEqual(
    [],
  );
});

test("only the executor renames or deletes, and planning writes nothing", () => {
  expect(usersOf(/\b(rename|unlink|rmdir)Sync\b/).filter((path) => !path.startsWith("apply/"))).toEqual([]);
  expect(
    usersOf(/\b(write(File)?|mkdir|rm|chmod|symlink|link)Sync\b/).filter((path) =>
      /^(input|spec|record|source|layout|guess|plan|inspect|pack|verbs)\//.test(path),
    ),
  ).toEqual([]);
});

test("the one other deletion is that of a download's temporary name", () => {
  expect(usersOf(/\bunlink\(/).filter((path) => !path.startsWith("apply/"))).toEqual(["os/nameless-file.ts"]);
});

test("there is one error class, and one place that parses YAML", () => {
  expect(usersOf(/extends \w*Error\b/)).toEqual(["errors.ts"]);
  expect(usersOf(/import \{[^}]*\b(parse|parseDocument|Composer)\b[^}]*\} from "yaml"/)).toEqual(["input/yaml.ts"]);
});
