import fc from "fast-check";
import { expect, test } from "vitest";
import { clearLines, exportLines } from "../../src/env/shells.js";
import { Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const PRINT_ENVIRONMENT = `'${process.execPath}' -p 'JSON.stringify(process.env)'`;
const piece = fc.oneof(
  fc.constantFrom(..."'\"`\\\n\r\t $!*?#&|;<>(){}[]~=%^:", "$(touch x)", "$HOME", "=ls", "é", "日本", "😀", "\u2019"),
  fc.string({ unit: "grapheme", maxLength: 3 }),
  fc.string(),
);
// `${` would be a reference, and there is no escape for it.
const awkward = fc
  .array(piece, { maxLength: 8 })
  .map((pieces) => pieces.join(""))
  .filter((text) => !/\$\{|:.*[/~.\\]|[/~.\\].*:/s.test(text));

for (const shell of ["bash", "dash", "zsh", "fish", "tcsh"]) {
  test.skipIf(lacks(shell))(`awkward values come back unchanged through ${shell}, and --clear undoes them`, () => {
    const values = Object.fromEntries(
      fc.sample(awkward, { seed: 7, numRuns: 400 }).map((text, index) => [`V${index}`, text]),
    );
    const box = new Sandbox({ "default.env": JSON.stringify({ all: values }) });
    Object.assign(box.env, { SHELL: `/usr/bin/${shell}`, LC_ALL: "C.UTF-8", V1: "it's\nold" });
    const through = (mode, env) => {
      box.source({ script: `${box.ok(["env", mode], { env }).stdout}${PRINT_ENVIRONMENT}\n` });
      const { stdout, stderr } = box.exec([shell, "script"], { env });
      expect(stderr).toBe("");
      return JSON.parse(stdout);
    };
    const exported = through("--export", {});
    expect(exported).toMatchObject(values);
    expect(Object.entries(through("--clear", exported)).filter(([name]) => /^(V\d|_ES_|STACK)/.test(name))).toEqual([
      ["V1", "it's\nold"],
    ]);
    expect(box.exists("project/x")).toBe(false);
  });
}

test("exports are resolved, so their order does not matter", () => {
  const box = new Sandbox({ "default.env": "all: {A: '${Z}/a', Z: z}" });
  expect(box.ok(["env", "--export", "--shell", "tcsh"]).stdout).toBe(
    "setenv A z/a\nsetenv STACK default\nsetenv Z z\n",
  );
});

test("the lines for pwsh and cmd, which no test runs", () => {
  const values = new Map([["A", 'it\'s \u2019 $x & 100% "q"']]);
  expect(exportLines(values, {}, "pwsh")).toEqual([`$env:A='it''s \u2019\u2019 $x & 100% "q"'`]);
  expect(exportLines(values, {}, "cmd")).toEqual([`set A=it's \u2019 $x ^& 100%% ^"q^"`]);
  expect(["pwsh", "cmd"].map((shell) => clearLines(["A", "PATH", "GONE"], { A: "a", PATH: "p" }, shell))).toEqual([
    ["Remove-Item Env:A"],
    ["set A="],
  ]);
  expect(() => exportLines(new Map([["A", "a\nb"]]), {}, "cmd")).toThrow("line break");
});

test("a name that is shell code is refused", () => {
  expect(() => exportLines(new Map([["A;touch x", ""]]), {}, "sh")).toThrow("cannot be the name");
});
