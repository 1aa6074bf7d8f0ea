// What envstack's users rely on in their files and command lines.
import { expect, test } from "vitest";
import { COMMAND, Sandbox } from "../support/sandbox.js";

const stacked = (files = {}) => {
  const box = new Sandbox({ "s.env": "all: {A: b, Z: z}", ...files });
  return { box, env: (...words) => box.ok(["env", ...words]).stdout };
};

test("a section may merge itself, but no value may hold itself", () => {
  const { box, env } = stacked({
    "old.env": "all: &all\n  <<: *all\n  A: b\nlinux:\n  <<: *all\n",
    "empty.env": "all: &all\n  <<: *all\n",
    "loop.env": "all: &all\n  A: *all\n",
  });
  expect(env("old", "empty", "-p", "linux")).toBe("A=b\nSTACK=empty\n");
  expect(box.refuses(["env", "loop"])).toContain("refers to the value that holds it");
});

test.each(["dev", "dev.env"])("the include %s is not searched again on a changed ENVPATH", (name) => {
  const { env } = stacked({
    "dev.env": "all: {ENVPATH: other, A: first}",
    "other/dev.env": "all: {A: other}",
    "app.env": `include: [${name}]`,
  });
  expect(env("dev", "app", "-r", "A")).toBe("A=first\n");
});

test("a file of keys runs, and is private", () => {
  const { box, env } = stacked();
  box.write({ "tools/rinstall": { link: COMMAND } });
  env("--keygen", "-o", "keys.env");
  const { stdout } = box.exec(["./keys.env", "--", "echo", "{STACK}"], {
    env: { PATH: `${box.path("tools")}:${box.env.PATH}` },
  });
  expect([stdout, box.modeOf("project/keys.env")]).toEqual(["keys\n", "700"]);
});

test("a decrypted value is private even when --encrypt seals the new ones", () => {
  const { box, env } = stacked({ "t.env": "all: {S: !base64 Yg==}" });
  env("t", "-r", "-e", "-s", "X=1", "-o", "out.env");
  expect(box.modeOf("project/out.env")).toBe("700");
});

test.each([
  ["-b -s -", "IN=1\n"],
  ["-b -s FOO", "FOO=\n"],
  ["s -e --export -r A", "export A=Yg==\n"],
  ["s -u -r A", "A=b\n"],
  ["s -r Z A -s X=1", "A=b\nX=1\nZ=z\n"],
  ["s -r A -s X=1 --export", "export A=b\nexport X=1\n"],
  ["s -r A -s X=1 -q", "b\n"],
])("env %s", (line, expected) => {
  expect(stacked().box.ok(["env", ...line.split(" ")], { input: "IN=1\n" }).stdout).toBe(expected);
});

test("--hierarchy has a default directory, which DEFAULT_ENV_DIR replaces", () => {
  const { box, env } = stacked();
  const parent = process.platform === "darwin" ? "Library/Application Support" : ".local";
  box.write({ [`home/${parent}/envstack/stack.env`]: "all: {H: home}" });
  expect(env("--hierarchy", "-r", "H")).toBe("H=home\n");
  expect(box.ok(["env", "--hierarchy", "-r", "H"], { env: { DEFAULT_ENV_DIR: box.root } }).stdout).toBe("");
});

test.each([
  ["C:/a:", "C:/a"],
  ["C:\\a:D:\\b:C:\\a", "C:\\a:D:\\b"],
  ["//h/a://h/a", "//h/a"],
  ["//h/a;;//h/a", "//h/a"],
  ["C:/a:C:/b;C:/a", "C:/a;C:/b"],
  ["http://h/a;http://h/a", "http://h/a;http://h/a"],
])("on Windows, %s resolves to %s", (text, expected) => {
  expect(stacked().env("-p", "windows", "-s", `P=${text}`, "-r", "P", "-q")).toBe(`${expected}\n`);
});

test("scalars stay as typed, in lists and maps too, when listed and when written", () => {
  const lines = ['L: [1.10, "2", 0755, yes, null, [-1]]', "M: {k: 1e3}", "P: 1.10", 'Q: "5"'];
  const { box, env } = stacked({ "t.env": `all:\n  ${lines.join("\n  ")}\n` });
  expect(env("t")).toBe("L=[1.10, '2', 0755, yes, null, [-1]]\nM={'k': 1e3}\nP=1.10\nQ=5\nSTACK=t\n");
  env("t", "-o", "out.env");
  expect(box.read("project/out.env")).toContain(lines.join("\n  ").replace("{k", '{"k"'));
  env("t", "-r", "P", "Q", "-o", "out.env");
  expect(box.read("project/out.env")).toContain('P: 1.10\n  Q: "5"');
});
