import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { COMMAND, REPO, Sandbox, spec, until } from "../support/sandbox.js";

const STACKS = {
  "base.env": "all: &all\n  A: base\n  LIBS: /b:${LIBS}\ndarwin:\n  <<: *all\n  A: mac\n",
  "default.env": "include: [base]\nall:\n  B: ${A}/b\n  LIBS: /t:${LIBS}\n",
};
const stacked = (files = {}) => {
  const box = new Sandbox({ ...STACKS, ...files });
  return { box, env: (...words) => box.ok(["env", ...words]).stdout };
};

test("listings", () => {
  const { box, env } = stacked({ "needy.env": "all: {N: '${X:?needed}', OK: fine}" });
  expect(env()).toBe("A=base\nB=${A}/b\nLIBS=/t:${LIBS}\nSTACK=default\n");
  expect(env("-r", "LIBS", "B", "HOME")).toBe("B=base/b\nLIBS=/t:/b\n");
  expect(env("-rq", "--resolve", "B")).toBe("base/b\n");
  expect(JSON.parse(env("-r", "--json"))).toEqual({ A: "base", B: "base/b", LIBS: "/t:/b", STACK: "default" });
  expect(env("needy", "-u")).toContain("N=${X:?needed}");
  expect(env("needy", "-r", "OK")).toBe("OK=fine\n");
  expect(box.run(["env", "needy", "-r"])).toMatchObject({ status: 1, stdout: "" });
  expect(box.ok(["env", "--scope", "project", "-r", "A"], { cwd: box.root }).stdout).toBe("A=base\n");
});

test("trace covers includes, and never blames the process", () => {
  const { box } = stacked();
  const { stdout } = box.ok(["env", "-t"], { env: { A: "inherited" } });
  expect(stdout.replaceAll(box.project, "")).toBe("A=/base.env\nB=/default.env\nLIBS=/default.env\n");
});

test.each([
  [["-r", "A", "B", "-q"]],
  [["-r", "-d", "1", "-o", "x"]],
  [["--export", "--clear"]],
  [["-p", "plan9"]],
  [["-s", "=nameless"]],
  [["-s", "A=1", "-"]],
  [["--"]],
])("%j is wrong usage", (words) => {
  expect(stacked().box.refuses(["env", ...words], { status: 2 })).toMatch(/^error: /);
});

test.each([
  ["all:\n  PASSWORD: hunter2: [\n", /bad.env:2:\d+: invalid syntax/],
  ["all:\n  PASSWORD: !hunter2\n", /unknown tag/],
  ["all:\n  PASSWORD: *hunter2\n", /no anchor/],
  ["PASSWORD=hunter2\n", /--set/],
  ["all:\n  PASSWORD=hunter2\n", /section is a map/],
])("%j fails on stderr, without its secret", (text, message) => {
  const { status, stdout, stderr } = stacked({ "bad.env": text }).box.run(["env", "bad", "-r"]);
  expect([status, stdout, stderr.includes("hunter2")]).toEqual([1, "", false]);
  expect(stderr).toMatch(message);
});

describe("--set and --out", () => {
  test("pairs split once, keep their order, and load no stack unless one is named", () => {
    const { env } = stacked();
    expect(env("-s", "U=http://h", "A:b=c")).toBe("U=http://h\nA=b=c\n");
    expect(env("default", "-s", "A=set", "-r", "B")).toBe("A=set\nB=set/b\n");
  });

  test("a piped dotenv file", () => {
    const { box } = stacked();
    const input = `\uFEFF# comment\r\n\r\nexport A="it's # here" # why\r\nB = 'two\r\nlines'\r\nC=a#b # why\r\nD=\r\nE="C:\\new"\r\n`;
    expect(JSON.parse(box.ok(["env", "-s", "--json"], { input }).stdout)).toEqual({
      A: "it's # here",
      B: "two\nlines",
      C: "a#b",
      D: "",
      E: "C:\\new",
    });
    expect(box.refuses(["env", "-s"], { input: "A=1\nhunter2\n" })).toMatch(
      /^error: stdin:2:1: this line is not NAME=value\n {2}hint/,
    );
  });

  test("a written file keeps awkward values, and does not freeze STACK", () => {
    const { box, env } = stacked();
    const values = { A: "it's", B: "0755", NO: "no", D: "a: b", E: "two\nlines", F: "", G: "\u2028é", H: "x:" };
    env("-s", ...Object.entries(values).map((pair) => pair.join("=")), "-o", "out.env");
    expect(JSON.parse(env("out", "-r", "--json"))).toEqual({ ...values, STACK: "out" });
    expect([box.modeOf("project/out.env"), box.read("project/out.env")]).toEqual([
      "755",
      readFileSync(`${REPO}/fixtures/formats/stack-1.env`, "utf8"),
    ]);
  });

  test("flattening keeps the meaning, on each platform", () => {
    const { box, env } = stacked();
    env("-o", "flat.env");
    env("-d", "1", "-o", "thin.env");
    env("-r", "-o", "fixed.env");
    expect(box.read("project/thin.env")).toMatch(/include: \[base\]\nall: &all\n {2}B: /);
    for (const platform of ["linux", "darwin"]) {
      const resolved = (name) => env(name, "-p", platform, "-r", "A", "B", "LIBS");
      expect([resolved("flat"), resolved("thin")]).toEqual([resolved("default"), resolved("default")]);
    }
    expect(env("fixed", "-u")).toBe("A=base\nB=base/b\nLIBS=/t:/b\nSTACK=fixed\n");
  });

  test("a failure leaves the output as it was, and a symlink or special file is never replaced", () => {
    const { box, env } = stacked({
      "out.env": "earlier",
      "cycle.env": "all: {A: 'x${B}', B: '${A}'}",
      "link.env": { link: "out.env" },
    });
    box.refuses(["env", "cycle", "-r", "-o", "out.env"]);
    box.exec(["mkfifo", "pipe"]);
    expect(box.refuses(["env", "-o", "pipe"])).toContain("not a regular file");
    env("-o", "link.env");
    expect([box.tree("project")["link.env"], box.read("project/out.env")]).toEqual([
      "-> out.env",
      expect.stringContaining("all: &all"),
    ]);
  });
});

describe("encryption", () => {
  const keysIn = (listing) =>
    Object.fromEntries(
      listing
        .trim()
        .split("\n")
        .map((line) => line.split(/=(.*)/s).slice(0, 2)),
    );

  test.each(["ENVSTACK_SYMMETRIC_KEY", "ENVSTACK_FERNET_KEY"])(
    "with %s; a wrong, malformed or missing key is an error",
    (name) => {
      const { box, env } = stacked();
      const [key, other] = [1, 2].map(() => keysIn(env("--keygen"))[name]);
      box.ok(["env", "-e", "-s", "S=hunter2 ☃ ${HOME}", "EMPTY=", "-o", "s.env"], { env: { [name]: key } });
      expect(box.read("project/s.env")).toMatch(/ {2}EMPTY: ""\n {2}S: !encrypt \S{60,}\n/);
      expect(box.ok(["env", "s", "-r", "S", "-q"], { env: { [name]: key } }).stdout).toBe(`hunter2 ☃ ${box.home}\n`);
      for (const wrong of [other, key.slice(4), ""]) {
        const stderr = box.refuses(["env", "s", "-r"], { env: { [name]: wrong } });
        expect(stderr).toMatch(/s.env:5:\d+: S: .*(KEY|no key)/);
        for (const secret of ["hunter2", key.slice(4), other]) expect(stderr).not.toContain(secret);
      }
      expect(box.refuses(["env", "-e"], { env: { [name]: "malformed" } })).toContain("not 32 bytes");
    },
  );

  test("the Fernet specification's own example opens", () => {
    const token =
      "gAAAAAAdwJ6wAAECAwQFBgcICQoLDA0ODy021cpGVWKZ_eEwCGM4BLLF_5CV9dOPmrhuVUPgJobwOz7JcbmrR64jVmpU4IwqDA==";
    const { env } = stacked({
      "f.env": `all:\n  ENVSTACK_FERNET_KEY: cw_0x689RpI-jtRR7oE8h_eQsKImvJapLeSbXpwF4e4=\n  V: !fernet ${token}\n  M: !md5 abc\n`,
    });
    expect(env("f", "-r", "V", "M")).toBe("M=abc\nV=hello\n");
  });

  test("a file is never rewritten to include itself in place of its values", () => {
    const { box, env } = stacked();
    env("--keygen", "-o", "keys.env");
    env("keys", "-s", "A=1", "-e", "-d", "1", "-o", "secrets.env");
    const adding = (depth, out) => ["secrets", "-s", "B=2", "-e", "-d", depth, "-o", out];
    expect(box.refuses(["env", ...adding("1", "secrets.env")])).toContain("pass --depth 2 to keep them");
    expect(box.refuses(["env", ...adding("2", "keys.env")])).toContain("would lose its values");
    env(...adding("2", "secrets.env"));
    expect(env("secrets", "-r", "A", "B")).toBe("A=1\nB=2\n");
  });

  test("files with keys or decrypted secrets are private, and keys are never overwritten", () => {
    const { box, env } = stacked();
    env("--keygen", "-o", "keys.env");
    expect(box.refuses(["env", "--keygen", "-o", "keys.env"])).toContain("already exists");
    box.ok(["env", "keys", "--set", "--encrypt", "--depth", "1", "-o", "secrets.env"], { input: "S=hunter2\n" });
    expect(box.read("project/secrets.env")).not.toMatch(/KEY|hunter2/);
    env("secrets", "-r", "S", "-o", "plain.env");
    env("secrets", "-e", "-o", "whole.env");
    expect(["keys", "secrets", "plain", "whole"].map((name) => box.modeOf(`project/${name}.env`))).toEqual([
      "700",
      "755",
      "700",
      "700",
    ]);
    expect(env("whole", "-r", "S")).toBe("S=hunter2\n");
  });

  test("without a key it says that base64 hides nothing", () => {
    expect(stacked().box.ok(["env", "-e", "-s", "A=a"])).toMatchObject({
      stdout: "A=YQ==\n",
      stderr: expect.stringContaining("hides nothing"),
    });
  });
});

describe("a command", () => {
  test("gets the stack of the chosen platform, and its arguments as text", () => {
    const { env } = stacked({ "q.env": `all: {Q: "a 'b' \\"c\\" $(echo no); *"}` });
    expect(env("q", "--", "printf", "%s|", "{Q}", "it's {UNSET}.", "{print}", "${Q}", "{}", "--help")).toBe(
      `a 'b' "c" $(echo no); *|it's .|{print}|\${Q}|{}|--help|`,
    );
    expect(env("-p", "darwin", "--", "printenv", "B")).toBe("mac/b\n");
    expect(env("-p", "darwin", "-r", "B", "--export")).toBe("export B=mac/b\n");
  });

  test.each([
    [["sh", "-c", "exit 7"], 7],
    [["sh", "-c", "kill -TERM $$"], 143],
    [["no-such-command"], 127],
    [["./default.env"], 126],
  ])("%j gives status %i", (words, status) => {
    expect(stacked().box.run(["env", "--", ...words]).status).toBe(status);
  });

  test.each(["SIGTERM", "SIGINT"])("receives %s", async (signal) => {
    const script = `process.on("${signal}", () => process.exit(42)); console.log("ready"); setTimeout(() => 0, 30000)`;
    const { child, output, done } = stacked().box.start(["env", "--", process.execPath, "-e", script]);
    await until(() => output.stdout.includes("ready"));
    child.kill(signal);
    expect((await done).status).toBe(42);
  });
});

test("a written file runs, and links named envstack and eget act as those commands", () => {
  const { box, env } = stacked();
  box.write(Object.fromEntries(["rinstall", "envstack", "eget"].map((name) => [`tools/${name}`, { link: COMMAND }])));
  Object.assign(box.env, { PATH: `${box.path("tools")}:${box.env.PATH}`, ENV_NAME: "qa", DB_QA: "db", EGET_FMT: "" });
  env("-o", "run.env");
  expect(box.exec(["./run.env", "--", "echo", "{B}"]).stdout).toBe("base/b\n");
  expect(box.exec(["envstack", "-r", "B"]).stdout).toBe("B=base/b\n");
  expect(box.exec(["eget", "db"]).stdout).toBe("db\n");
  for (const words of [[], ["a", "b"], ["nothing"]])
    expect(box.exec(["eget", ...words])).toMatchObject({ status: 1, stdout: "" });
});

test.each([
  ["$_{var_name:l}_{$A}", 0, "found\n"],
  ["{var_name", 1, ""],
  ["{var_name:x}", 1, ""],
  ["{$NONE}", 1, ""],
])("--get with the format %s", (EGET_FMT, status, stdout) => {
  expect(stacked().box.run(["env", "base", "--get", "Ké"], { env: { EGET_FMT, $_ké_BASE: "found" } })).toMatchObject({
    status,
    stdout,
  });
});

test("--stack sets directories for install, dirs and uninstall, and must exist", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
  Object.assign(box.env, { ENVPATH: `${REPO}/fixtures/stacks`, ROOT: box.prefix });
  const flags = ["--system", "--no-config", "--stack", "dev"];
  expect(box.ok(["dirs", "bindir", ...flags]).stdout).toBe(`${box.prefix}/dev/bin\n`);
  expect(box.refuses(["install", ...flags, "--stack", "typo"])).toContain("there is no stack typo");
  box.ok(["install", ...flags, "-y"]);
  expect(box.files()).toEqual({ "dev/bin/a": "a" });
  box.ok(["uninstall", "foo", ...flags, "-y"]);
  expect(box.exists("prefix")).toBe(false);
});

test("an install without --stack loads none of this code", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
  box.source({
    "spy.cjs":
      'const fs = require("fs"), read = fs.readFileSync; fs.readFileSync = (path, ...rest) => { if (/dist/.test(path) && read(path).includes("ENVPATH")) console.error("loaded"); return read(path, ...rest); };',
  });
  const stderrOf = (...flags) =>
    box.run(["install", ...box.system, ...flags], { env: { NODE_OPTIONS: "-r ./spy.cjs" } }).stderr;
  expect([stderrOf().includes("loaded"), stderrOf("--stack", "x").includes("loaded")]).toEqual([false, true]);
});
