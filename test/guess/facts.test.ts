import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { licenceOf } from "../../src/guess/licence.js";
import { DirectoryTree } from "../../src/source/directory.js";
import { REPO, Sandbox } from "../support/sandbox.js";

const MIT = readFileSync(`${REPO}/node_modules/ajv/LICENSE`, "utf8");
const APACHE = "/usr/share/common-licenses/Apache-2.0";
const script = { text: "#!/bin/sh\n", mode: 0o755 };
const FACTS = { description: "Counts: all", license: "ISC", maintainer: "Tool Project <tool@example.org>" };
const pyproject = (version) =>
  `[project]\n${version}\ndescription = "Counts: all"\nlicense = "ISC"\nauthors = [{name = "Tool Project", email = "tool@example.org"}]`;

const named = (files) =>
  licenceOf(new DirectoryTree({ project: new Sandbox(files).path("project"), isRelease: false }));

function proposed(files, flags, stage = {}) {
  const box = new Sandbox({ "bin/tool": script, ...files }).write({ "usr/bin/tool": script, ...stage }, "stage");
  box.ok(["init", "-y", ...flags]);
  box.ok(["check"]);
  const text = box.read("project/install.yml");
  const { exe: _exe, licenses: _licenses, ...keys } = Object.values(parse(text).pkgs)[0];
  return [keys, /"rinstall package", add: (.*)/.exec(text)?.[1]];
}

const STAGED = ["--staged", "../stage", "--name", "tool", "--no-config", "--prefix", "/usr"];

describe.each([
  ["init", []],
  ["init --staged", STAGED],
])("%s", (_name, flags) => {
  test("points at a manifest, and repeats nothing of it", () =>
    expect(proposed({ "pyproject.toml": pyproject('version = "1.0"'), LICENSE: MIT }, flags)).toEqual([
      { version: { from: "pyproject.toml" } },
      undefined,
    ]));

  test("copies the facts of a manifest without a version", () =>
    expect(proposed({ "pyproject.toml": pyproject("") }, flags)).toEqual([FACTS, "version"]));

  test("takes the licence from its text, and nothing from the developers' package.json", () =>
    expect(proposed({ LICENSE: MIT, "package.json": '{"version": "1.0.0", "license": "ISC"}' }, flags)).toEqual([
      { license: "MIT" },
      "version, description, maintainer",
    ]));
});

test("init --staged keeps a version that differs from the manifest's", () => {
  const files = { "pyproject.toml": pyproject('version = "1.0"') };
  expect(proposed(files, [...STAGED, "--pkg-version", "2.0"])[0]).toEqual({ version: "2.0", ...FACTS });
  const withPage = (version) =>
    proposed({ ...files, "tool.1.in": ".TH TOOL @version@\n" }, STAGED, {
      "usr/share/man/man1/tool.1": `.TH TOOL ${version}\n`,
    })[0];
  expect(withPage("1.0-3-gabc").version).toBe("1.0-3-gabc");
  expect(withPage("1.0")).toMatchObject({ version: { from: "pyproject.toml" }, man: [{ tmpl: true }] });
});

test.each([
  ["rewrapped", { "LICENSE.md": `# ${MIT.replaceAll(", ", ",\r\n")}`, NOTICE: "" }, "MIT"],
  ["with a clause added", { LICENSE: MIT.replace("The above", "Use it for good. The above") }, undefined],
  ["with a condition above", { LICENSE: `Not for sale.\n${MIT}` }, undefined],
  ["with more below", { LICENSE: `${MIT}\nlib/ is under the GPL.` }, undefined],
  ["beside another licence", { "LICENSE-MIT": MIT, COPYING: "" }, undefined],
])("MIT's text %s", async (_how, files, name) => expect(await named(files)).toBe(name));

test.skipIf(!existsSync(APACHE))("Apache's text, but not with an exception", async () => {
  const text = readFileSync(APACHE, "utf8");
  expect(await named({ LICENSE: text })).toBe("Apache-2.0");
  expect(await named({ LICENSE: text.split("END OF TERMS")[0] })).toBe("Apache-2.0");
  expect(await named({ LICENSE: `${text}\nAs an exception, you may embed it.` })).toBeUndefined();
});
