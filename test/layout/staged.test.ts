import { createHash } from "node:crypto";
import { chmodSync, linkSync, readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { applyPlan, loadProject, planInstall } from "../../src/index.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const withoutRecords = (tree) =>
  Object.fromEntries(Object.entries(tree).filter(([path]) => !path.startsWith("records/")));

/** A stage whose files go under the destdir "root". */
function staged(files) {
  const box = new Sandbox().write(files, "project/stage");
  const site = ["--no-config", "--system", "--localstatedir", "/records", "-D", box.path("root"), "-y"];
  const words = (source = "stage") => ["install", "--staged", source, "--name", "tool", ...site];
  return { box, site, words, installed: () => withoutRecords(box.tree("root", { modes: true })) };
}

const TREE = {
  "usr/bin/tool": { text: "program", mode: 0o711 },
  "usr/bin/alias": { link: "/usr/bin/tool" },
  "usr/share/tool/a * {b,c} @prefix@": "odd",
  "usr/share/tool/.hidden": { text: "read only", mode: 0o444 },
  "etc/tool/private/key": { text: "secret", mode: 0o600 },
  "var/lib/tool/": "",
  "var/tmp/tool/": "",
};

describe.each(["stage", "stage.tar"])("from %s", (source) => {
  test.skipIf(lacks("tar"))("the tree is installed exactly, is up to date after, and goes wholly", () => {
    const { box, site, words, installed } = staged(TREE);
    chmodSync(box.path("project/stage/etc/tool/private"), 0o700);
    chmodSync(box.path("project/stage/var/tmp/tool"), 0o1777);
    linkSync(box.path("project/stage/usr/bin/tool"), box.path("project/stage/usr/bin/same"));
    box.exec(["tar", "-cf", "stage.tar", "-C", "stage", "."]);
    expect(box.ok(words(source)).stderr).toBe("");
    expect(installed()).toEqual(box.tree("project/stage", { modes: true }));
    expect(statSync(box.path("root/usr/bin/same")).nlink).toBe(2);
    expect(box.ok([...words(source), "-U"]).stderr).toContain("up to date");
    box.ok(["uninstall", "tool", ...site]);
    expect(box.tree("root")).toEqual({});
  });

  test.skipIf(lacks("tar"))("without a destdir, links can be updated, and the prefix only places the record", () => {
    const box = new Sandbox();
    const release = (target) => {
      box.source({ stage: null }).write({ "bin/link": { link: target } }, `project/stage${box.path("elsewhere")}`);
      box.exec(["tar", "-cf", "stage.tar", "-C", "stage", "."]);
      box.install("-U", "--staged", source, "--name", "tool", "--pkg-version", target);
      return [box.files("elsewhere"), box.files(), box.record("tool").version];
    };
    expect([release("1"), release("2")]).toEqual(["1", "2"].map((each) => [{ "bin/link": `-> ${each}` }, {}, each]));
  });
});

test.each([
  [
    {
      "etc/a": true,
      "var/lib/b": true,
      "usr/local/etc/c": true,
      "opt/x/var/d": true,
      "home/me/.local/etc/e": true,
      "usr/share/x/etc/f": false,
      "usr/lib/x/var/g": false,
      "usr/bin/etc": false,
    },
  ],
  [{ "var/lib/app/bin/a": false, "var/lib/app/etc/b": true }],
])("configuration is what lies under a prefix's etc or var: %j", (expected) => {
  const { box, words } = staged(Object.fromEntries(Object.keys(expected).map((path) => [path, "x"])));
  box.ok(words());
  const { files } = JSON.parse(box.read("root/records/rinstall/tool.pkg"));
  expect(Object.fromEntries(files.map(({ path, replace }) => [path.slice(1), !replace]))).toEqual(expected);
});

test("shared indexes are left out, with a note", () => {
  const kept = { "usr/share/info/tool.info": "i", "usr/share/mime/packages/tool.xml": "m" };
  const indexes = [
    "share/info/dir",
    "lib/perl5/perllocal.pod",
    "share/mime/globs2",
    "share/mime/text/x-tool.xml",
    "share/icons/hicolor/icon-theme.cache",
  ];
  const { box, words } = staged({ ...kept, ...Object.fromEntries(indexes.map((path) => [`usr/${path}`, "index"])) });
  const { stderr } = box.ok(words());
  expect(withoutRecords(box.files("root"))).toEqual(kept);
  expect(stderr).toMatch(/left out \/usr\/share\/info\/dir, .*install-info/);
  expect(stderr).toMatch(/left out \/usr\/share\/mime\/globs2 and 1 more, .*update-mime-database/);
});

test("the plan warns of set-id and world-writable files, and of the stage's own path", () => {
  const { box, words } = staged({ "bin/suid": { text: "s", mode: 0o4755 }, "bin/open": { text: "o", mode: 0o666 } });
  const stage = box.path("project/stage");
  box.write(
    {
      "lib/link": { link: `${stage}/bin/open` },
      "lib/large": `${"x".repeat(1024 * 1024 - 9)}${stage}/lib`,
      "lib/other": `${stage}s/lib`,
    },
    stage,
  );
  const { stderr } = box.ok(words().slice(0, -1));
  expect([...stderr.matchAll(/^warning: (\S+ \S+ \S+)/gm)].map(([, start]) => start)).toEqual([
    "/bin/suid is set-id:",
    "/bin/open can be",
    "/lib/large contains the",
    "/lib/link contains the",
  ]);
});

test("a stage that was given as the prefix, or built for another, gets a warning", () => {
  const { box, words } = staged({ "bin/tool": "t", "share/man/man1/tool.1": "m" });
  expect(box.ok(words().slice(0, -1)).stderr).toContain("/share/man/man1/tool.1 is an odd place");
  box.source({ stage: null }).write({ tool: "t" }, `project/stage${box.prefix}`);
  expect(box.ok(["install", "--staged", "stage", "--name", "tool", "--user"]).stderr).toContain(
    `is outside ${box.home}`,
  );
});

test("mistakes name the way out", () => {
  const { box, site, words } = staged({ "usr/bin/": "" });
  expect(box.refuses(words())).toContain("holds no file");
  expect(box.refuses(words("/"), { status: 2 })).toContain("cannot be / itself");
  expect(box.refuses(["install", "--staged", "stage", ...site], { status: 2 })).toContain("pass --name");
  expect(box.refuses([...words(), "--name", "../x"], { status: 2 })).toContain("cannot be a package's name");
  expect(box.refuses([...words(), "stage"], { status: 2 })).toContain("--staged cannot be combined with a source");
  expect(box.refuses(["install", ...site])).toContain("there is no install.yml");
});

test("--sha256 is checked for a file, before it is read as an archive", () => {
  const box = new Sandbox({ a: "a", junk: "no archive", "install.yml": spec("exe: [a]") });
  box.ok(["tarball", "--tarball-name", "r"]);
  const sum = createHash("sha256")
    .update(readFileSync(box.path("project/r.tar.gz")))
    .digest("hex");
  expect(box.refusesInstall("junk", "--sha256", sum)).toMatch(new RegExp(`the SHA-256 of junk is \\w{64}, not ${sum}`));
  expect(box.refuses(["install", ...box.system, ".", "--sha256", sum], { status: 2 })).toContain("is a directory");
  expect(box.refuses(["install", ...box.system, "r.tar.gz", "--name", "other"], { status: 2 })).toContain(
    "names its packages itself",
  );
  box.install("r.tar.gz", "--sha256", sum.toUpperCase());
  expect(box.files()).toEqual({ "bin/a": "a" });
});

test("the library loads a staged tree", async () => {
  const { box } = staged({ "usr/bin/tool": "t" });
  const project = await loadProject(box.path("project/stage"), { staged: true, name: "tool" });
  await applyPlan(
    await planInstall(project, { scope: "system", config: false, env: {}, destdir: box.path("root"), record: false }),
  );
  expect([project.packages, box.files("root")]).toEqual([["tool"], { "usr/bin/tool": "t" }]);
});
