import { realpathSync } from "node:fs";
import { homedir } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import { proposeSpec } from "../../src/guess/project/propose.js";
import { runsOf } from "../support/cases.js";
import { Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const script = { text: "#!/bin/sh\necho hi\n", mode: 0o755 };
const PAGE = ".TH TOOL 1\n";
const PNG_32 = Buffer.from("89504e470d0a1a0a0000000d494844520000002000000020", "hex");

/** Runs the whole life of a project, and gives the files that it installed. */
function lifeOf(box, pkg = "project") {
  const proposed = box.ok(["init"]).stdout;
  expect(box.exists("project/install.yml")).toBe(false);
  box.ok(["init", "-y"]);
  expect(box.read("project/install.yml")).toBe(proposed);
  expect(JSON.parse(box.read(decodeURI(/\$schema=(.*)/.exec(proposed)[1]))).title).toBe("install.yml 0.5.0");
  box.ok(["check"]);
  box.install();
  const files = box.files();
  box.ok(["verify", ...box.system]);
  box.uninstall(pkg);
  expect(box.exists("prefix")).toBe(false);
  return files;
}

test("a shell-script project", () => {
  const box = new Sandbox({
    tool: script,
    "bin/other": script,
    "install.sh": script,
    "scripts/release-notes": script,
    "tests/tool.1": ".TH NO 1\n",
    "README.md": "",
    LICENSE: "",
    "doc/tool.1": ".TH TOOL 1\n",
    "doc/tabbed.5": ".TH\tTABBED 5\n",
    "doc/untitled.7": ".SH NAME\n",
    "notes-1.2": "no man page",
    "completions/tool.bash": "complete -F _tool tool",
    "completions/tool.fish": "complete -c tool",
    "completions/tool.zsh": "#compdef tool\n",
    "data/tool.desktop": "Icon=tool",
    "data/icon.png": PNG_32,
    "icons/hicolor/scalable/status/busy.svg": "",
    "docs/screenshot.png": PNG_32,
    "icons/wide.png": Buffer.from(PNG_32).fill(1, 18, 19),
    "systemd/tool.service.in": "[Service]\nExecStart=@bindir@/tool\n",
    "systemd/user/tool.timer": "[Timer]\n",
  });
  expect(Object.keys(lifeOf(box))).toEqual([
    "bin/other",
    "bin/tool",
    "lib/systemd/system/tool.service",
    "lib/systemd/user/tool.timer",
    "share/applications/tool.desktop",
    "share/bash-completion/completions/tool.bash",
    "share/doc/project/README.md",
    "share/fish/vendor_completions.d/tool.fish",
    "share/icons/hicolor/32x32/apps/tool.png",
    "share/licenses/project/LICENSE",
    "share/man/man1/tool.1",
    "share/man/man5/tabbed.5",
    "share/man/man7/untitled.7",
    "share/zsh/site-functions/_tool",
  ]);
});

test.skipIf(lacks("cc"))("a C library", () => {
  const box = new Sandbox({
    "include/add/add.h": "",
    "src/add.c": "int add(int a) { return a; }",
    "src/internal.h": "",
    "add.pc.in": "@libdir@",
    "add.pc": "/stale",
    "other.pc.in": "@VERSION@",
    "build/libadd.so": { link: "libadd.so.1" },
    configure: script,
  });
  expect(box.exec(["cc", "-shared", "-fPIC", "-o", "build/libadd.so.1", "src/add.c"]).status).toBe(0);
  expect(lifeOf(box)).toEqual({
    "include/add/add.h": "",
    "lib/libadd.so": "-> libadd.so.1",
    "lib/libadd.so.1": expect.stringContaining("ELF"),
    "lib/pkgconfig/add.pc": `${box.prefix}/lib`,
  });
});

test.skipIf(lacks("cargo"))("a cargo project", () => {
  const manifest =
    '[package]\nname = "crab"\nversion = "0.1.0"\nedition = "2021"\n[features]\nmore = []\n[[bin]]\nname = "gated"\nrequired-features = ["more"]\n';
  const main = "fn main() {}";
  const box = new Sandbox({
    "Cargo.toml": manifest,
    "src/main.rs": main,
    "src/bin/claw.rs": main,
    "src/bin/gated.rs": main,
    "README.md": "",
    "dev.sh": script,
  });
  box.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? `${homedir()}/.rustup`;
  expect(box.exec(["cargo", "build", "--release", "--offline"]).status).toBe(0);
  expect(Object.keys(lifeOf(box, "crab"))).toEqual(["bin/claw", "bin/crab", "share/doc/crab/README.md"]);
});

test("awkward names are quoted", () => {
  const names = [
    "no",
    "null",
    "1.10",
    "a: b",
    "#x",
    "*",
    "{a,b}",
    "it's",
    "new\nline",
    "- x",
    "back\\slash",
    " pad ",
    "<<",
    "~",
  ];
  const box = new Sandbox(Object.fromEntries(names.map((name) => [name, script])));
  expect(Object.keys(lifeOf(box)).sort()).toEqual(names.map((name) => `bin/${name}`).sort());
});

test.each(["install.yml", ".package/install.yml"])("-y never writes over or beside %s", (name) => {
  expect(new Sandbox({ [name]: "mine" }).refuses(["init", "-y"])).toContain("already exists");
});

const commentsIn = (box) => box.read("project/install.yml").split("\n\n")[1] ?? "";

test.each([
  [
    "a program's headers",
    { "main.c": "", "include/cairo.h": "", "bin/tool": script, "build/libcommon.a": "" },
    ["bin/tool"],
    ["include/cairo.h: no library", "build/libcommon.a"],
  ],
  [
    "a library's private headers",
    { "libz.a": "", "src/z.h": '#include "zconf.h"', "src/zconf.h": "", "src/hash.h": "" },
    ["include/z.h", "include/zconf.h", "lib/libz.a"],
    ["src/hash.h"],
  ],
  [
    "private headers that no public one includes",
    { "include/z/z.h": "#include <z/impl/a.h>", "include/z/impl/a.h": "", "include/z/z_private.h": "" },
    ["include/z/impl/a.h", "include/z/z.h"],
    ["z_private.h"],
  ],
  [
    "unbuilt pages",
    {
      "template.a.1": PAGE,
      "b.1": '.TH B 1 "@VERSION@"',
      "c.1": ".TH C 1 {{date}}",
      "d.1.scd": "",
      "man/de/e.1": PAGE,
    },
    ["share/man/de/man1/e.1"],
    ["template.a.1", "b.1: only the build can fill in @VERSION@", "c.1", "d.1.scd"],
  ],
  [
    "internal icons",
    { "a.desktop": "Icon=org.a.A", "hicolor/scalable/apps/org.a.A.svg": "", "icons/undo.svg": "", "project.svg": "" },
    ["share/applications/a.desktop", "share/icons/hicolor/scalable/apps/org.a.A.svg"],
    ["icons/undo.svg"],
  ],
  [
    "developers' scripts, and a unit for a missing program",
    {
      "src/a.sh": script,
      "a.1": PAGE,
      "scripts/gen": script,
      "b.service.in": "[Service]\nExecStart=/bin/sh @PREFIX@/bin/b",
    },
    ["bin/a", "share/man/man1/a.1"],
    ["scripts/gen", "it runs b"],
  ],
  [
    "a session of unknown type",
    { "wm.desktop": "DesktopNames=wm", "xsessions/x.desktop": "", "a.gschema.xml": "", Makefile: "all install:\n" },
    ["share/glib-2.0/schemas/a.gschema.xml", "share/xsessions/x.desktop"],
    ["wm.desktop", "let Makefile install into a DESTDIR"],
  ],
])("it leaves out and names %s", (_, files, installed, named) => {
  const box = new Sandbox(files);
  expect(Object.keys(lifeOf(box))).toEqual(installed);
  for (const words of named) expect(commentsIn(box)).toContain(words);
});

test("completions get the names that their shells load", () => {
  const box = new Sandbox({
    "completions/bash": `${"# long\n".repeat(2000)}complete -o default -F _a a`,
    "completions/zsh": "#compdef a",
    "completions/fish": "complete -c a -l help",
    "completions/prelude.fish": "function helper",
    "completion/bash/b": "true &&\n  complete -F _b b",
    "c.bash-completion": "complete -F _c c",
    "c.zsh-completion": "#compdef c",
    "c.fish-completion": "complete -c $PROG",
  });
  expect(Object.keys(lifeOf(box))).toEqual([
    ...["a", "b", "c"].map((name) => `share/bash-completion/completions/${name}`),
    ...["a", "c"].map((name) => `share/fish/vendor_completions.d/${name}.fish`),
    ...["a", "c"].map((name) => `share/zsh/site-functions/_${name}`),
  ]);
});

test("symlinked programs and pages are kept, and a script's own directories", () => {
  const box = new Sandbox({
    "bin/a": script,
    "bin/una": { link: "a" },
    "bin/b": { link: "../deep/b.sh" },
    "bin/gone": { link: "gone" },
    "deep/b.sh": script,
    "libexec/a/helper": script,
    "a.1": PAGE,
    "una.1": { link: "a.1" },
  });
  expect(lifeOf(box)).toEqual({
    "bin/a": script.text,
    "bin/b": script.text,
    "bin/una": "-> a",
    "libexec/a/helper": script.text,
    "share/man/man1/a.1": PAGE,
    "share/man/man1/una.1": "-> a.1",
  });
  expect(commentsIn(box)).toContain("bin/gone");
});

test("a Makefile's usual placeholders become vars", () => {
  const box = new Sandbox({ VERSION: "1.10\n", "a.pc.in": "@PREFIX@ @VERSION@", "b.pc.in": "@prefix@/@LIBDIR@" });
  expect(lifeOf(box)).toEqual({ "lib/pkgconfig/a.pc": `${box.prefix} 1.10` });
});

test("a Node program runs among its package's files", () => {
  const json = {
    name: "@me/hi",
    version: "2.0.0",
    bin: "./bin/cli.js",
    files: ["lib/**/*.js"],
    dependencies: { d: "1" },
  };
  const box = new Sandbox({
    "package.json": JSON.stringify(json),
    "bin/cli.js": `#!${process.execPath}\nconsole.log(require("../lib/a"), require("d"))`,
    "lib/a.js": 'module.exports = require("../package.json").version',
    "src/a.ts": "",
  });
  expect(box.ok(["init"]).stdout).toContain("bin/cli.js: its dependencies are missing");
  box.source({ "node_modules/d/index.js": "module.exports = 'd'" });
  expect(Object.keys(lifeOf(box, "hi"))).toEqual([
    "bin/hi",
    ...["bin/cli.js", "lib/a.js", "node_modules/d/index.js", "package.json"].map((path) => `lib/hi/${path}`),
  ]);
  box.install();
  expect(box.exec([box.path("prefix/bin/hi")]).stdout).toBe("2.0.0 d\n");
});

test.skipIf(lacks("cargo"))("a workspace gives its default members, and what their build scripts wrote", () => {
  const crate = (name) => ({
    [`${name}/Cargo.toml`]: `[package]\nname = "${name}"\nversion = "0.3.0"\n`,
    [`${name}/src/main.rs`]: "",
  });
  const box = new Sandbox({
    "Cargo.toml": '[workspace]\nmembers = ["app", "gen"]\ndefault-members = ["app"]\n',
    ...crate("app"),
    ...crate("gen"),
  });
  box.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? `${homedir()}/.rustup`;
  expect(box.ok(["init"]).stdout).toContain("app: not built");
  box.write({ app: script, gen: script, "build/app-0123456789abcdef/out/app.1": PAGE }, "project/target/release");
  expect(Object.keys(lifeOf(box, "app"))).toEqual(["bin/app", "share/man/man1/app.1"]);
  expect(box.read("project/install.yml")).toMatch(
    /from: app\/Cargo.toml.*"build\/app-\*\/out\/app.1".*gen: not among/s,
  );
});

test("it says so when cargo fails", async () => {
  const box = new Sandbox({ "Cargo.toml": "", "target/release/app": script });
  box.write({ "tools/cargo": { text: "#!/bin/sh\necho 'error: broken' >&2; exit 1", mode: 0o755 } });
  const { text, warnings } = await proposeSpec(box.project, { PATH: box.path("tools"), HOME: box.root }, "schema");
  expect([text, warnings]).toEqual([expect.stringContaining("- app"), [expect.stringContaining("error: broken")]]);
});

test("what it writes for a random project passes check", { timeout: 120_000 }, async () => {
  const of = fc.constantFrom;
  const path = fc
    .tuple(
      of("", "bin/", "include/", "include/a.h/", "man/de/", "completions/", "hicolor/48x48/apps/", "lib/a/", "user/"),
      of("a", "liba", "_a", "icon", "@bindir@", "a*{b", "a\\", "a\nb", "LICENSE", "bash"),
      of("", "", ".in", ".1", ".1.in", ".h", ".so", ".pc.in", ".bash", ".desktop", ".svg", ".service.in"),
    )
    .map((parts) => parts.join(""));
  const texts = ["", "@version@ @PREFIX@", "@runstatedir@"].map(
    (more) => `#!/bin/sh\n.TH A 1\n[Unit]\nIcon=a\ncomplete -F _a a\n${more}`,
  );
  const content = fc.oneof(
    { weight: 4, arbitrary: fc.record({ text: of("#compdef a", ...texts), mode: of(0o644, 0o755) }) },
    fc.record({ link: of("a", "../a", "a.1", ".", "liba.so") }),
  );
  const manifest = of(
    {},
    { VERSION: "1" },
    { "package.json": '{"name":"a","version":1,"bin":{"a":"bin/a","..":"a"}}' },
  );
  const property = fc.asyncProperty(
    fc.dictionary(path, content, { minKeys: 40, maxKeys: 60 }),
    manifest,
    async (files, more) => {
      const paths = Object.keys(files);
      const possible = Object.entries(files).filter(([one]) => !paths.some((other) => other.startsWith(`${one}/`)));
      const box = new Sandbox({ ...Object.fromEntries(possible), ...more });
      const { text, entryCount } = await proposeSpec(box.project, {}, "schema");
      expect(entryCount).toBeGreaterThan(0);
      box.source({ "install.yml": text }).ok(["check"]);
    },
  );
  await fc.assert(property, { ...runsOf(12), endOnFailure: true });
});

test("what would not pass check is dropped, with the reason", () => {
  const box = new Sandbox({ "a.1": PAGE });
  box.source({
    "completions/c": `complete -F _c ${"c".repeat(300)}`,
    "package.json": '{"name":"a","bin":{"..":"a.1"}}',
  });
  expect(Object.keys(lifeOf(box, "a"))).toContain("share/man/man1/a.1");
  expect(commentsIn(box)).toMatch(/dst leads out of bindir.*completions\/c: .* longer than 255 bytes/s);
});

test("a program is known by its completion's whole name, and neither a build's helper nor git's name is taken", () => {
  const box = new Sandbox({
    "todo.sh": script,
    "GEN-VERSION-FILE": script,
    todo_completion: "complete -F _todo todo.sh",
    "etc/git-todo.fish": "complete -c git -a todo",
    "share/project/list": "data",
  });
  expect(Object.keys(lifeOf(box))).toEqual(["bin/todo.sh", "share/bash-completion/completions/todo.sh"]);
  const text = box.read("project/install.yml");
  expect(text).toContain("etc/git-todo.fish: it completes git");
  expect(text).toContain("share/project: list it under data");
});

const elf = { text: Buffer.from("7f454c46020101".padEnd(32, "0") + "03003e00".padEnd(96, "0"), "hex"), mode: 0o755 };
const proposedIn = async (box) => (await proposeSpec(realpathSync(box.project), {}, "schema")).text;
const listedIn = async (box) =>
  [...(await proposedIn(box)).matchAll(/^ +- (?:src: )?"?(.*?)"?$/gm)].map(([, src]) => src);

test("libtool's wrappers and .la files stand for what is in .libs", async () => {
  const wrapper = { text: "#! /bin/sh\n\n# a - temporary wrapper script for .libs/a\n", mode: 0o755 };
  const box = new Sandbox({
    "src/a/a": wrapper,
    "src/a/.libs/a": elf,
    "src/a/.libs/lt-a": elf,
    "a.1": PAGE,
    unbuilt: wrapper,
    "z/libz.la": "library_names='libz.so.1.2 libz.so'\nold_library=''\nlibdir='/usr/lib'\n",
    "z/.libs/libz.so.1.2": elf,
    "z/.libs/libz.so": { link: "libz.so.1.2" },
    "libown.la": "old_library='libown.a'\nlibdir=''\n",
    ".libs/libown.a": "",
  });
  expect(await listedIn(box)).toEqual(["src/a/.libs/a", "z/.libs/libz.so*", "a.1"]);
  expect(await proposedIn(box)).toContain("unbuilt: libtool's wrapper");
  expect(Object.keys(lifeOf(box))).toEqual(["bin/a", "lib/libz.so", "lib/libz.so.1.2", "share/man/man1/a.1"]);
});

test("a program deep in the build is known by its page, or by Meson's list", async () => {
  const box = new Sandbox({ "build/a/a": elf, "build/b/b": elf, "build/c/c": elf, "build/d": elf, "a.1": PAGE });
  expect(await listedIn(box)).toEqual(["build/d", "build/a/a", "a.1"]);
  const build = realpathSync(box.path("project/build"));
  const installed = { [`${build}/b/b`]: "/usr/bin/b", [`${build}/c/c`]: "/usr/libexec/c" };
  box.source({ "build/meson-info/intro-installed.json": JSON.stringify(installed) });
  expect(await listedIn(box)).toEqual(["build/b/b", "a.1"]);
  expect(await proposedIn(box)).toContain("build/c/c: the build installs it in /usr/libexec");
});

test.each([
  ["Exec=a", "Exec=a", "build/a.desktop"],
  ["Exec=@bindir@/a", "Exec=/opt/bin/a\nName[de]=A", "build/a.desktop"],
  ["Exec=@bindir@/a", "Exec=/opt/bin/a", "a.desktop.in"],
  ["Exec=@bindir@/a\nIcon=@app-id@", "Exec=/opt/bin/a", "build/a.desktop"],
])("of the template %j and the built %j, it takes %s", async (template, built, taken) =>
  expect(await listedIn(new Sandbox({ "a.desktop.in": template, "build/a.desktop": built }))).toEqual([taken]),
);

test("a finished page may quote a word between at signs, but not a build's", async () => {
  const box = new Sandbox({
    "a.1": `${PAGE}set @DEFAULT_SINK@`,
    "b.1": `${PAGE}@SYSCONFDIR@/b`,
    "c.1": ".TH @NAME@ 1",
  });
  expect(await listedIn(box)).toEqual(["a.1"]);
});

test("many pages become a glob, unless it would match more", async () => {
  const pages = (directory, section) => [..."abcd"].map((name) => `${directory}${name}.${section}`);
  const paths = [...pages("", 1), ...pages("man/", 3), ...pages("man/", 5), ...pages("man/de/", 1)];
  const box = new Sandbox(Object.fromEntries(paths.map((path) => [path, PAGE])));
  box.source({ "man/alias.3": { link: "a.3" }, "man/notes-1.5": "no page" });
  expect(await listedIn(box)).toEqual(["*.1", "man/*.3", ...pages("man/", 5), "man/de/*.1"]);
  const installed = [...pages("de/man1/", 1), ...pages("man1/", 1), ...pages("man3/", 3), ...pages("man5/", 5)];
  expect(Object.keys(lifeOf(box)).sort()).toEqual(
    [...installed, "man3/alias.3"].map((path) => `share/man/${path}`).sort(),
  );
});

test.each([
  ["Cargo.toml", '[package]\nname = "own"\nversion = "1.0.0"', "own"],
  ["package.json", '{"name":"@a/own","version":"1.0.0","description":"A tool"}', "own"],
  ["package.json", '{"name":"own","version":"1.0.0","description":"Linters","private":true}', "project"],
  ["package.json", '{"name":"own","version":"1.0.0","description":""}', "project"],
])("with no tool to ask, %s with %j names the package %s", async (file, text, name) => {
  const launcher = { text: "#!/bin/sh\nexec ../libexec/own-core/a", mode: 0o755 };
  const proposed = await proposedIn(new Sandbox({ [file]: text, "bin/a": launcher, "libexec/own-core/a": script }));
  expect(proposed).toContain(`pkgs:\n  ${name}:\n`);
  expect(proposed).toContain("src: libexec/own-core");
  expect(proposed.includes(`from: ${file}`)).toBe(name === "own");
});

test("a library's glob leaves out Meson's objects, and is not used if a link would stay behind", () => {
  const box = new Sandbox({
    "build/liba.so.1": elf,
    "build/liba.so.1.p/a.o": "",
    "build/liba.so.0": { link: "liba.so.1" },
    "build/liba.so": { link: "liba.so.0" },
    "build/libb-0.so.1": elf,
    "build/libb.so": { link: "libb-0.so.1" },
  });
  expect(Object.keys(lifeOf(box))).toEqual([
    "lib/liba.so",
    "lib/liba.so.0",
    "lib/liba.so.1",
    "lib/libb-0.so.1",
    "lib/libb.so",
  ]);
  expect(box.read("project/install.yml")).toMatch(/"build\/liba.so\*".*- build\/libb-0.so.1\n/s);
});
