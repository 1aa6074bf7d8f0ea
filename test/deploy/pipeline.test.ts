import { expect, test } from "vitest";
import { REPO, until } from "../support/sandbox.js";
import { Studio, TWO_TARGETS } from "../support/studio.js";
import { lacks } from "../support/tools.js";

const piped = (source, pipeline, files = {}, rest = {}) =>
  new Studio({ t: { source, destination: "{DEPLOY_ROOT}/x", pipeline } }, files, rest);
const step = (func, options) => ({ step: { func, options } });
const append = (text) => ({ script: `echo ${text} >> {output}` });

test("global steps run first and for every target; a same-named one is replaced in place; a dry run runs none", () => {
  const tool = { ...TWO_TARGETS.tool, pipeline: { own: append("own"), first: append("replaced") } };
  const box = new Studio(
    { tool, plain: { source: "tool", destination: "{DEPLOY_ROOT}/plain" } },
    {},
    {
      pipeline: {
        first: append("first"),
        second: { script: ["touch {HOME}/ran stray", "echo {WORD} >> {output}"], env: { WORD: "second" } },
      },
    },
  );
  box.ok(["deploy"]);
  expect(box.exists("home/ran")).toBe(false);
  box.deploy();
  expect([box.read("area/prod/bin/tool"), box.read("area/prod/plain")]).toEqual([
    "one\nreplaced\nsecond\nown\n",
    "one\nfirst\nsecond\n",
  ]);
  expect([box.read("project/tool"), box.exists("project/stray"), box.tree("tmp")]).toEqual(["one\n", false, {}]);
});

test("paths and values stay text, inside any quotes, and the project's files can be named", () => {
  const name = `a b'"$(touch HOME)\`id\`;\n\\`;
  const script = [
    "cat {input} \"{input}\" '{input}' \"$(echo {{tool}} | tr -d '{{}}')\" > {output}",
    'printf %s {ODD} "${USER}" >> {output}',
  ];
  const box = piped(name, { s: { script } }, { [name]: "x" });
  box.ok(["deploy", "-y"], { env: { ODD: name } });
  expect(box.read("area/prod/x")).toBe(`xxxone\n${name}studio`);
});

test("a failing step shows its stderr, and moves no link", () => {
  const box = new Studio({
    ...TWO_TARGETS,
    pkg: {
      ...TWO_TARGETS.pkg,
      pipeline: { test: { script: "echo hidden; test ! -e {input}/bad || {{ echo broken >&2; exit 3; }}" } },
    },
  });
  box.deploy();
  const stderr = box.source({ tool: "two", "pkg/bad": "" }).refusesDeploy();
  expect(stderr).toMatch(/the step test failed on pkg: its status was 3[\s\S]*> broken/);
  expect(piped("tool", { s: { script: "rm {output}" } }).refusesDeploy()).toContain("left no output");
});

test("a signal stops a step, and leaves nothing", async () => {
  const box = piped("tool", { s: { script: "touch {HOME}/started; sleep 600" } });
  const { child, done } = box.start(["deploy", "-y"]);
  await until(() => box.exists("home/started"));
  child.kill("SIGTERM");
  expect([(await done).status, box.tree("tmp"), box.tree("area")]).toEqual([143, {}, {}]);
});

test("a deleted file does not come back through a pipeline", () => {
  const box = piped("pkg", step("distman.transform.chmod", { mode: "750" }), { "pkg/sub/b": "" });
  box.deploy();
  expect(box.modeOf("area/prod/x/sub/b")).toBe("750");
  box.source({ "pkg/sub": null }).deploy();
  expect(box.tree("area/prod/x/")).toEqual({ a: "one\n" });
});

test("replace_tokens is literal, and skips binaries and symlinks", () => {
  const files = {
    "pkg/a": { text: "a.* é\r\n", mode: 0o444 },
    "pkg/b.svg": "a.*",
    "pkg/c": "a.*\0",
    "pkg/l": { link: "../tool" },
  };
  const box = piped("pkg", step("replace_tokens", { tokens: { "a.*": "$& {ENV}", é: "e", one: "never" } }), files);
  box.deploy();
  expect(box.tree("area/prod/x/")).toEqual({ a: "$& prod e\r\n", "b.svg": "a.*", c: "a.*\0", l: "-> ../tool" });
  expect(box.modeOf("area/prod/x/a")).toBe("444");
});

test("minify leaves other types alone, and says what to install", () => {
  const files = {
    "w/a.js": "// c\nlet  url = 'http://x';\n",
    "w/a.css": "/* c */ a {  color: red }",
    "w/a.html": "<!-- c -->\n<p>  hi  </p>",
    "w/a.txt": " a \n b ",
    "w/README": "a  b",
  };
  const box = piped("w", step("minify"), files);
  expect(box.ok(["deploy", "-y"]).stderr).toContain("cannot minify README");
  expect(box.tree("area/prod/x/")).toEqual({
    "a.js": 'let url="http://x";\n',
    "a.css": "a{color:red}\n",
    "a.html": "<p>hi</p>",
    "a.txt": "a b",
    README: "a  b",
  });
  expect(piped("w", step("minify", { strict: true }), files).refusesDeploy()).toContain("cannot minify README");
  box.exec(["cp", "-r", `${REPO}/dist`, box.root]);
  box.command = box.path("dist/rinstall.js");
  expect(box.refusesDeploy()).toMatch(/npm install esbuild/);
});

test("a JavaScript function gets the paths and its options", () => {
  const code =
    'import fs from "node:fs"; export const twice = async ({ input, output, times }) => fs.writeFileSync(output, fs.readFileSync(input, "utf8").repeat(times + 1));';
  const box = piped("tool", step("./steps.mjs#twice", { times: 1 }), { "steps.mjs": code });
  box.deploy();
  expect(box.read("area/prod/x")).toBe("one\none\n");
});

test.skipIf(lacks("python3"))("so does a Python function, and byte_compile gives the same bytes each time", () => {
  const code = "def stamp(input, output, word):\n    open(output + '/m.py', 'w').write('print(%r)' % word)\n";
  const box = piped(
    "pkg",
    { ...step("steps.build.stamp", { word: "compiled" }), compile: { func: "byte_compile" } },
    { "steps/build.py": code },
  );
  box.deploy();
  expect(Object.keys(box.tree("area/prod/x/"))).toEqual(["a", "m.pyc"]);
  expect(box.exec(["python3", box.path("area/prod/x/m.pyc")]).stdout).toBe("compiled\n");
  expect([box.deploy(), box.exists("project/steps/__pycache__")]).toEqual([
    expect.stringContaining("Unchanged"),
    false,
  ]);
});
