import { describe, expect, test } from "vitest";
import { getenv, init, loadStack, revert } from "../../src/env/index.js";
import { Sandbox } from "../support/sandbox.js";

const all = (values) =>
  `all:\n${Object.entries(values)
    .map(([name, value]) => `  ${name}: ${value}\n`)
    .join("")}`;

/** Loads the files, weakest first, and gives the stack. */
function stackOf(files, env = {}, options = {}) {
  const list = [files].flat();
  const box = new Sandbox(
    Object.fromEntries(
      list.map((values, index) => [`s${index}.env`, typeof values === "string" ? values : all(values)]),
    ),
  );
  return loadStack(
    list.map((_, index) => `s${index}`),
    { env, scope: box.project, ...options },
  );
}

describe("expansion", () => {
  test.each([
    ["a literal beats the process", { A: "mine", V: "${A}" }, { A: "theirs" }, "mine"],
    ["a default yields to the process", { A: "mine", V: "${A:-d}" }, { A: "theirs" }, "theirs"],
    ["a default sees the final value", [{ A: "base" }, { A: "top", V: "${A:-d}" }], {}, "top"],
    [":? consults the process", { V: "${A:?needed}" }, { A: "there" }, "there"],
    [":= is visible later, and :- is not", { A: "${M:=m}${N:-n}", V: "<${M}${N}>" }, {}, "<m>"],
    ["triple nesting leaks no brace", { V: "${A:=${B:=${C:=x}/y}/z}" }, {}, "x/y/z"],
    ["a self-reference appends once", { V: "${V} -g" }, { V: "-O2" }, "-O2 -g"],
    ["earlier means nearest", [{ V: "one" }, { V: "two" }, { V: "${V}-three" }], {}, "two-three"],
    ["self-references do not accumulate over the process", [{ V: "/b:${V}" }, { V: "/t:${V}" }], { V: "/p" }, "/t:/p"],
    ["inherited text is expanded again", { A: "a", V: "${P}" }, { P: "${A}!" }, "a!"],
    ["other forms stay literal", { V: "$A ${A-x} ${B:-${A:+x}} $(id) ${A" }, { A: "a" }, "$A ${A-x} ${A:+x} $(id) ${A"],
    ["a pure cycle is empty", { V: "${W}", W: "${V}" }, {}, ""],
    ["object members are no variables", { V: "<${toString}${__proto__}>" }, {}, "<>"],
    ["lists and maps expand inside", { A: "it's", V: '["${A}", 5, {k: 1}]' }, {}, `["it's", '5', {'k': '1'}]`],
    ["a list of paths loses repeats", { V: '"/a: /b::/a:${X}"' }, {}, "/a:/b"],
    ["the last duplicate wins", "all:\n  V: one\n  V: two\n", {}, "two"],
  ])("%s", (_name, files, env, expected) => {
    expect(stackOf(files, env).resolve().V).toBe(expected);
  });

  test.each([
    "1.10",
    "1,2",
    "0755",
    "abc}",
    "yes",
    "null",
    "1e3",
    "10:10:10",
    "fe80::1",
    "::/0",
    "fe80::/64",
    "http://h:80/a:80/a",
    "a;a",
    "10/12:10/12",
    "u:p/w:u",
  ])("%s stays as typed", (text) => {
    expect(stackOf({ V: text, W: "${V}" }).resolve()).toMatchObject({ V: text, W: text });
  });

  test.each([
    [{ V: "${A:?give A}" }, /V: A is not set: give A/],
    [{ A: "x${B}", B: "${C}", C: "${A}" }, /A -> B -> C -> A/],
    [
      Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`V${n}`, n ? `\${V${n - 1}}\${V${n - 1}}` : "x"])),
      /limit of 1 MiB/,
    ],
    [{ V: "${A:-".repeat(100) }, /limit of 64/],
  ])("failure %#", (values, message) => {
    const stack = stackOf(values);
    expect(() => stack.resolve()).toThrow(message);
    expect(Object.keys(stack.variables)).toEqual(["STACK", ...Object.keys(values)]);
  });

  test("a chain may be longer than the call stack is deep", () => {
    const chain = Object.fromEntries(Array.from({ length: 20_000 }, (_, n) => [`V${n}`, `\${V${n + 1}}`]));
    expect(stackOf(chain, { V20000: "end" }).resolve().V0).toBe("end");
  });
});

describe("search", () => {
  const sourcesOf = (box, names, env, options) =>
    loadStack(names, { env, scope: box.project, ...options }).sources.map((path) => path.slice(box.root.length + 1));

  test("ENVPATH last to first, then here; includes just before, once; a lone include is a name", () => {
    const box = new Sandbox({ "app.env": "include: base\n", "base.env": "include: [app]\n" }).write({
      "a/app.env": "include: [app]",
      "b/app.env": "",
      "a/base.env": "",
    });
    const ENVPATH = [box.path("a"), box.project, box.path("b")].join(":");
    expect(sourcesOf(box, "app", { ENVPATH })).toEqual([
      "b/app.env",
      "a/app.env",
      "a/base.env",
      "project/base.env",
      "project/app.env",
    ]);
  });

  test("a stack's ENVPATH applies to later arguments, and not to includes", () => {
    const box = new Sandbox().write({ "x/later.env": "", "x/inner.env": "" });
    box.source({ "first.env": `include: [inner]\n${all({ ENVPATH: box.path("x") })}` });
    expect(sourcesOf(box, ["first", "later"], {})).toEqual(["project/first.env", "x/later.env"]);
  });

  test("a missing stack is an error only when IGNORE_MISSING says so", () => {
    const box = new Sandbox({ "a.env": "include: [ghost]" });
    expect(sourcesOf(box, ["phantom", "a"], {})).toEqual(["project/a.env"]);
    expect(() => sourcesOf(box, "a", { IGNORE_MISSING: "0" })).toThrow("no stack ghost, which a includes");
  });

  test("the older hierarchy: parents count, `stack` loads first, and bare names expand", () => {
    const box = new Sandbox({ "stack.env": all({ A: "near" }), "app.env": all({ V: "$A/$B/$C" }) });
    box.write({ "stack.env": all({ A: "far", B: "far" }), "site/stack.env": all({ B: "site", C: "site" }) });
    const env = { ENVSTACK_HIERARCHY: "1", DEFAULT_ENV_DIR: box.path("site") };
    expect(loadStack("app", { env, scope: box.project }).resolve().V).toBe("near/far/site");
    expect(sourcesOf(box, "stack", {})).toEqual(["project/stack.env"]);
  });

  test("one section is used: the platform's, else all", () => {
    const text = "all: &all {A: all, B: all}\ndarwin: {<<: *all, A: mac}\nwindows: {C: win}\nlinux:\n";
    const on = (platform) => stackOf(text, {}, { platform }).resolve();
    expect([on("darwin"), on("windows"), on("linux")]).toEqual([
      { STACK: "s0", A: "mac", B: "all" },
      { STACK: "s0", C: "win" },
      { STACK: "s0", A: "all", B: "all" },
    ]);
  });
});

test("the library traces, encrypts, writes and runs", async () => {
  const box = new Sandbox({ "a.env": all({ A: "1", B: "${A}2" }) });
  const stack = loadStack("a", { scope: box.project, env: box.env, set: { C: "3" } });
  expect([stack.trace("A"), stack.trace("HOME")]).toEqual([box.path("project/a.env"), undefined]);
  expect(stack.encrypt().variables.A).toBe("MQ==");
  await stack.encrypt().write(box.path("out.env"));
  expect(loadStack(box.path("out.env"), { env: {} }).resolve()).toEqual({ STACK: "out", A: "1", B: "12", C: "3" });
  expect(await stack.run("sh", ["-c", "exit $(({B} + C))"])).toBe(15);
});

test("init adds up, revert undoes it, and getenv reads the default stack", () => {
  const box = new Sandbox({ "default.env": all({ RINSTALL_T: "${RINSTALL_T}x" }) });
  const before = { ...process.env };
  process.env.ENVPATH = box.project;
  try {
    expect([getenv("RINSTALL_T"), getenv("RINSTALL_NONE", "fallback")]).toEqual(["x", "fallback"]);
    init();
    init("default");
    expect(process.env.RINSTALL_T).toBe("xx");
  } finally {
    revert();
    if (before.ENVPATH === undefined) delete process.env.ENVPATH;
    else process.env.ENVPATH = before.ENVPATH;
  }
  expect({ ...process.env }).toEqual(before);
});
