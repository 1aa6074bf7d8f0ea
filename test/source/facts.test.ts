import { expect, test } from "vitest";
import { readFacts } from "../../src/source/facts.js";
import { openSource } from "../../src/verbs/open.js";
import { Sandbox, spec } from "../support/sandbox.js";

const PERSON = "Tool Project <tool@example.org>";
const TABLE = { name: "Tool Project", email: "tool@example.org" };
const URL = "https://example.org/tool";
const cargo = (lines) => ({ "Cargo.toml": `[package]\nversion = "1.0.0"\n${lines}` });
const npm = (json) => ({ "package.json": JSON.stringify({ version: "1.0.0", ...json }) });
const python = (lines) => ({ "pyproject.toml": `[project]\nversion = "1.0.0"\n${lines}` });

/** The version comes from the first file. */
function project(files, more = "", format = "0.5.0") {
  return new Sandbox({ ...files, "install.yml": spec(`version: {from: ${Object.keys(files)[0]}}, ${more}`, format) });
}

async function factsIn(box, options = {}) {
  const { spec, sources } = await openSource({ cwd: box.path("project"), env: {}, ...options });
  return readFacts(spec.packages[0], sources);
}

test.each([
  [
    cargo(
      `description = "Counts"\nlicense = "MIT/Apache-2.0"\nrepository = "${URL}"\nauthors = ["${PERSON}", "B <b@b>"]`,
    ),
    { description: "Counts", license: "MIT OR Apache-2.0", homepage: URL, maintainer: PERSON },
  ],
  [cargo('description = """\nCounts the\nlines. It is\nfast.\n"""'), { description: "Counts the lines.\nIt is fast." }],
  [cargo('authors = ["Tool Project", "B <b@b>"]\nlicense-file = "LICENSE"\nrepository = "git@example.org:a"'), {}],
  [cargo('[workspace.package]\nlicense = "MIT"'), {}],
  [{ "Cargo.toml": '[workspace.package]\nversion = "1.0.0"\nlicense = "MIT"' }, { license: "MIT" }],
  [
    {
      "app/Cargo.toml": '[package]\nversion = "1.0.0"\nlicense.workspace = true\nauthors = { workspace = true }',
      "Cargo.toml": `[workspace.package]\nlicense = "MIT"\nauthors = ["${PERSON}"]\ndescription = "Not inherited"`,
    },
    { license: "MIT", maintainer: PERSON },
  ],
  [
    npm({ author: `${PERSON} (${URL})`, license: "ISC", homepage: URL, repository: "https://example.org/git" }),
    { license: "ISC", homepage: URL, maintainer: PERSON },
  ],
  [
    npm({ author: "B <b@b>", maintainers: [TABLE], license: { type: "ISC" }, repository: { url: URL } }),
    { license: "ISC", homepage: URL, maintainer: PERSON },
  ],
  [
    npm({ author: { email: "b@b" }, license: "SEE LICENSE IN EULA", repository: "https://me:secret@example.org/a" }),
    {},
  ],
  [npm({ description: 1, author: "B\nC <b@b>", license: [], homepage: {}, urls: 3, maintainers: null }), {}],
  [
    python(
      `license = {text = "MIT"}\nauthors = [{name = "Tool Project", email = "tool@example.org"}]\nurls.Home-page = "${URL}"`,
    ),
    { license: "MIT", homepage: URL, maintainer: PERSON },
  ],
  [python(`license = {file = "LICENSE"}\nurls."Source Code" = "${URL}"`), { homepage: URL }],
  [{ VERSION: "1.0\n" }, {}],
])("the defaults of %j", async (files, facts) => expect(await factsIn(project(files))).toStrictEqual(facts));

test("install.yml overrides a default, and an older file gets them too", async () => {
  const files = npm({ description: "Counts", license: "ISC" });
  expect(await factsIn(project(files, "license: MIT"))).toEqual({ description: "Counts", license: "MIT" });
  expect(await factsIn(project(files, "", "0.4.0"))).toEqual({ description: "Counts", license: "ISC" });
});

test.each([
  [{ "package.json": '{"license": "ISC"}' }, { license: "ISC" }],
  [{ "package.json": "{" }, {}],
  [{ "Cargo.toml/": "" }, {}],
])("with the version overridden, %j is no error", async (files, facts) =>
  expect(await factsIn(project(files), { version: "2" })).toEqual(facts),
);

test.each([
  ["0.5.0", { description: "Counts.\nFast.", maintainer: PERSON }],
  ["0.4.0", {}],
])("the release archive of a %s file carries %j", async (format, facts) => {
  const box = project(npm({ description: "Counts.\nFast.", author: TABLE }), "", format);
  box.ok(["tarball", "--tarball-name", box.path("release")]);
  expect(await factsIn(box, { source: box.path("release.tar.gz") })).toEqual(facts);
});
