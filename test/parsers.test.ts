// Whatever a parser is given, it ends in a result or in one of our errors.

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expandDestination, matchName } from "../src/deploy/destination.js";
import { readDistFile } from "../src/deploy/dist-file.js";
import { compileScript } from "../src/deploy/steps/script.js";
import { resolveDirectories } from "../src/dirs/resolve.js";
import { parseUserDirs } from "../src/dirs/user-dirs.js";
import { parseDotenv } from "../src/env/assignments.js";
import { scopedLookUp } from "../src/env/eget.js";
import { loadStack } from "../src/env/index.js";
import { formatReferences, parseReferences } from "../src/env/syntax.js";
import { RinstallError } from "../src/errors.js";
import { decodeText } from "../src/input/text.js";
import { excluder, globOf } from "../src/layout/glob/match.js";
import { Placeholders } from "../src/layout/placeholders.js";
import { renderTemplate } from "../src/layout/template.js";
import { parseRecord } from "../src/record/format.js";
import { parseSpec } from "../src/spec/parse.js";
import { runsOf } from "./support/cases.js";
import { REPO, Sandbox } from "./support/sandbox.js";

const RUNS = runsOf(500);
const textOf = (...tokens) =>
  fc
    .array(
      fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...tokens) }, fc.string({ unit: "binary", maxLength: 2 })),
      { maxLength: 12 },
    )
    .map((pieces) => pieces.join(""));
const fileOf = (text) => decodeText(Buffer.from(text), "file");

/** Checks that both ends occur, so that the inputs are neither all nonsense nor all harmless. */
async function endsWell(inputs, parse, check = () => {}) {
  const ends = new Set();
  const property = fc.asyncProperty(inputs, async (input) => {
    let result: unknown;
    try {
      result = await parse(input);
    } catch (error) {
      if (!(error instanceof RinstallError) || error.code === "internal") throw error;
      ends.add("error");
      return;
    }
    ends.add("result");
    check(result, input);
  });
  await fc.assert(property, RUNS);
  expect([...ends].sort()).toEqual(["error", "result"]);
}

/** A good file with a few stretches replaced. */
function damaged(path) {
  const good = readFileSync(`${REPO}/fixtures/${path}`, "utf8");
  const noise = fc.constantFrom(
    "",
    " ",
    "\n",
    "\t",
    ":",
    ": ",
    "- ",
    "? ",
    "[",
    "]",
    "{",
    "}",
    ",",
    '"',
    "&a ",
    "*a",
    "<<: ",
    "!x ",
    "!!set ",
    "|",
    "#",
    "~",
    "null",
    "1",
    "true",
    "[]",
    "{}",
    "---\n",
    "%YAML 1.1\n---\n",
    "__proto__",
  );
  return fc
    .array(fc.tuple(fc.nat(good.length), fc.nat(12), noise), { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce((text, [at, length, piece]) => text.slice(0, at) + piece + text.slice(at + length), good),
    );
}

test("placeholders in directory variables give clean absolute paths", () => {
  const value = textOf(
    "/",
    "/",
    "a",
    "..",
    "~",
    "@",
    "@prefix@",
    "@bindir@",
    "@XDG_DATA_HOME@",
    "@nope@",
    "<pkg-name>",
    "/doc",
    "/system",
  );
  const inputs = fc.record({
    scope: fc.constantFrom("system", "user"),
    directories: fc.dictionary(fc.constantFrom("prefix", "bindir", "docdir", "systemd_unitsdir"), value),
  });
  return endsWell(
    inputs,
    (options) => resolveDirectories({ ...options, env: { HOME: "/h" }, cwd: "/", config: false }),
    ({ values }) => {
      for (const path of Object.values(values).filter(Boolean))
        expect(path).toMatch(/^\/$|^(\/(?!\.\.?(\/|$))[^/]+)+$/);
    },
  );
});

test("a template changes nothing but its placeholders", async () => {
  const directories = await resolveDirectories({ scope: "system", env: {}, cwd: "/", config: false });
  const property = fc.property(fc.array(fc.uint8Array({ maxLength: 20 }), { minLength: 1 }), (pieces) => {
    const joined = (between) => Buffer.concat(pieces.flatMap((piece) => [piece, Buffer.from(between)]));
    expect(
      renderTemplate(joined(" @prefix@"), new Placeholders(directories, { name: "p", format: "0.2.0" }), {
        template: true,
      }),
    ).toEqual(joined(" /usr/local"));
  });
  fc.assert(property, RUNS);
});

const EXPRESSION = textOf("${A", "${B", "${C", "${", "}", "}", ":-", ":=", ":?", ":+", "$A", "/x", ":");

test("references parse to pieces that spell the same text", () => {
  fc.assert(
    fc.property(EXPRESSION, (text) => void expect(formatReferences(parseReferences(text, false))).toBe(text)),
    RUNS,
  );
});

test("expansion", () => {
  const inputs = fc.record({
    set: fc.record({ A: EXPRESSION, B: EXPRESSION }),
    env: fc.record({ C: EXPRESSION }),
    hierarchy: fc.boolean(),
  });
  return endsWell(
    inputs,
    (options) => loadStack([], options).resolve(),
    (values) => expect(Object.keys(values)).toEqual(["A", "B"]),
  );
});

test("user-dirs.dirs gives only absolute paths", () => {
  const line = textOf('"', '"', "$HOME", "/", "a", "\\", " ", "#").map((rest) => `XDG_MUSIC_DIR="${rest}`);
  let found = 0;
  const property = fc.property(fc.array(line), (lines) => {
    const path = parseUserDirs(lines.join("\n"), "/h").get("MUSIC");
    found += Number(path !== undefined);
    expect(path ?? "/").toMatch(/^\//);
  });
  fc.assert(property, RUNS);
  expect(found).toBeGreaterThan(10);
});

test("a wildcard's captures are those of a greedy regular expression", () => {
  const spelled = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  const property = fc.property(spelled("a", "b", "*"), spelled("a", "b"), (pattern, name) => {
    expect(matchName(pattern, name)?.map(({ text }) => text)).toEqual(
      new RegExp(`^${pattern.replaceAll("*", "(.*)")}$`).exec(name)?.slice(1),
    );
  });
  fc.assert(property, RUNS);
});

test.each([
  [
    "destinations",
    textOf("{A}", "{", "}", "%1", "%2", "%", "/", "a"),
    (text) => expandDestination(text, { A: "%2{" }, [{ text: "x", suffix: ".py" }], false),
  ],
  [
    "scripts",
    textOf("{input}", "{A}", "{", "{{", "}}", "'", '"', "\\", "${A}"),
    (text) => compileScript(text, { A: "a" }),
  ],
  ["dotenv files", textOf("A=", "A=", "export ", '"', "'", "\n", " #", "x"), (text) => parseDotenv(fileOf(text))],
  ["eget formats", textOf("{var_name}", "{$A", ":l", "}", "{"), (EGET_FMT) => scopedLookUp("a", { EGET_FMT, A: "a" })],
  ["install.yml", damaged("greet/install.yml"), (text) => parseSpec(fileOf(text))],
  [
    "records",
    fc.oneof(damaged("formats/record-1.pkg"), damaged("formats/record-rust.pkg")),
    (text) => parseRecord(fileOf(text)),
  ],
])("%s", (_name, inputs, parse) => endsWell(inputs, parse));

test("stack files and dist.json", async () => {
  const box = new Sandbox();
  await endsWell(damaged("stacks/site.env"), (text) =>
    loadStack("s", { scope: box.source({ "s.env": text }).project, env: {} }).resolve(),
  );
  await endsWell(damaged("tools/dist.json"), (text) => readDistFile(box.source({ "dist.json": text }).project, "."));
});

test("any glob is a matcher", () => {
  const property = fc.property(
    textOf("*", "**", "{", "}", ",", "[", "]", "(", "\\", "!", "/", ".", "a", "?"),
    (glob) => {
      expect([globOf(glob || "*").matches("a/a"), excluder([glob])("a/a")]).toEqual([
        expect.any(Boolean),
        expect.any(Boolean),
      ]);
    },
  );
  fc.assert(property, RUNS);
});

test("a backslash in a glob makes the next character stand for itself", () => {
  const escaped = (name) => name.replace(/./gsu, "\\$&");
  const name = textOf("\\", "\\\\\\\\", "*", "{a,b}", "[", "]", "(", "|", "+", "d", "1", "?", "\n").filter(
    (text) => !/^\.*$|\//.test(text),
  );
  const property = fc.property(name, name, (one, other) => {
    const { matches } = globOf(`*/${escaped(one)}`);
    expect([matches(`a/${one}`), matches(`a/${other}`)]).toEqual([true, one === other]);
  });
  fc.assert(property, RUNS);
});

test("long hostile lines end too, within the test's time limit", () => {
  for (const unit of ["${A:-}", "}", "$", "{", " ", '"', "\\", "/", "a:", "%1", "'  "]) {
    const text = unit.repeat(200_000);
    const parsers = [
      () => parseReferences(text, true),
      () => loadStack([], { env: {}, set: { A: text } }).resolve(),
      () => parseUserDirs(`XDG_MUSIC_DIR="/${text}`, "/h"),
      () => parseDotenv(fileOf(`A="${text}`)),
      () => expandDestination(text, {}, [{ text: "x", suffix: "" }], false),
      () => compileScript(text, {}),
    ];
    for (const parse of parsers) {
      try {
        parse();
      } catch (error) {
        expect(error).toBeInstanceOf(RinstallError);
      }
    }
  }
});
