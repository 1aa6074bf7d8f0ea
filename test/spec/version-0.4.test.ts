import { linkSync, statSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { IS_ROOT, NOBODY, Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const project = (body, files = {}) => new Sandbox({ a: "a", ...files, "install.yml": spec(body, "0.4.0") });

/** The installed files, which must be the same from the project and from its release archive. */
function installed(box, ...flags) {
  box.ok(["tarball", "--tarball-name", box.path("release")]);
  box.install(box.path("release.tar.gz"), ...flags);
  const packed = [box.files(), box.record("foo").version];
  box.uninstall("foo");
  box.install(...flags);
  expect([box.files(), box.record("foo").version]).toEqual(packed);
  return Object.fromEntries(
    Object.entries(box.files()).map(([path, text]) => [path, text.replaceAll(box.prefix, "P")]),
  );
}

function forUser(box, ...flags) {
  const { stderr } = box.ok(["install", "--user", "--no-config", "-y", "--no-sync", ...flags]);
  return { files: Object.keys(box.files("home")), stderr };
}

test.each([
  "version: 1",
  "vars: {}",
  "files: []",
  "directories: []",
  "cmake: [a]",
  "exe: [{src: a, gzip: true}]",
  "exe: [{src: a, owner: x}]",
  "exe: [{link: a, dst: b, scope: user}]",
])("in an older file, %s is an error that names 0.4.0", (body) =>
  expect(new Sandbox({ a: "a", "install.yml": spec(body, "0.3.0") }).refusesInstall()).toContain("needs version 0.4.0"),
);

test("older files keep their meaning", () => {
  const body =
    'man: [p.3pm], exe: [{src: t, dst: "@prefix@", tmpl: true}, {link: "@bindir@", dst: l}], data: [d], icons: [d]';
  const box = new Sandbox({
    "p.3pm": "",
    t: "@version@",
    "d/files": "",
    "d/x": "",
    "install.yml": spec(body, "0.3.0"),
  });
  box.install("--pkg-version", "1", "--exclude", "files");
  expect(box.files()).toEqual({
    "bin/@prefix@": "@version@",
    "bin/l": "-> @bindir@",
    "share/foo/x": "",
    "share/man/man3pm/p.3pm": "",
    "share/pixmaps/x": "",
  });
});

describe("version", () => {
  test("a fault in a TOML file is named with its line", () => {
    const box = project("version: {from: Cargo.toml}", { "Cargo.toml": '[package]\nversion =\u00a0"1"\n' });
    expect(box.refusesInstall()).toMatch(/Cargo.toml cannot be read: .* on line 2/);
  });

  const versioned = (version, files) =>
    project(`version: ${version}, libs: [{src: t, dst: "t-@version@", tmpl: true}]`, { t: "@version@", ...files });

  test.each([
    ["1.10", {}],
    ["{from: VERSION}", { VERSION: "\uFEFF1.10\r\n" }],
    ["{from: package.json}", { "package.json": '{"dependencies": {"version": "9"}, "version": "1.10"}' }],
    ["{from: Cargo.toml}", { "Cargo.toml": '[dependencies.x]\nversion = "9"\n[package]\nversion = "1.10"\n' }],
    [
      "{from: Cargo.toml}",
      {
        "Cargo.toml": "[package]\nversion.workspace = true\n",
        "../Cargo.toml": '[workspace.package]\nversion = "1.10"\n',
      },
    ],
  ])("%s is recorded and filled in", (version, files) => {
    const box = versioned(version, files);
    expect([installed(box), box.record("foo").version]).toEqual([{ "lib/t-1.10": "1.10" }, "1.10"]);
  });

  test.each([
    [{}, "does not exist"],
    [{ "v.json": "{" }, "cannot be read"],
    [{ "v.json": '{"version": "1\\n2"}' }, "does not give a version"],
  ])("a bad file (%j) is an error, which --pkg-version gets around", (files, message) => {
    const box = versioned("{from: v.json}", files);
    expect(box.refusesInstall()).toContain(`v.json ${message}`);
    box.install("--pkg-version", "2");
    expect(box.files()).toEqual({ "lib/t-2": "2" });
  });
});

describe("vars", () => {
  const body = `vars: {PY: "@libdir@/py@N@", N: 3, EMPTY: }, files: [{src: t, dst: "@PY@/", tmpl: true}], exe: [{link: "@PY@/t", dst: "t@N@"}, {link: "@PY@/t", dst: near, tmpl: true}]`;
  const files = { t: "@PY@ [@EMPTY@] @other@" };

  test("fill templates, dst and links", () => {
    expect(installed(project(body, files))).toEqual({
      "lib/py3/t": "P/lib/py3 [] @other@",
      "bin/t3": "-> P/lib/py3/t",
      "bin/near": "-> ../lib/py3/t",
    });
  });

  test("--set overrides a declared one only", () => {
    const box = project(body, files);
    expect(box.refuses(["install", ...box.system, "--set", "Py=x"], { status: 2 })).toContain('did you mean "PY"');
    expect(box.refuses(["install", ...box.system, "--set", "N"], { status: 2 })).toContain("NAME=VALUE");
    expect(installed(box, "--set", "N=4", "--set", "EMPTY=a=$&")["lib/py4/t"]).toBe("P/lib/py4 [a=$&] @other@");
  });

  test("an update that forgets --set is warned, though no value is recorded", () => {
    const box = project(body, files);
    box.install("--set", "EMPTY=swordfish");
    expect(box.read("prefix/var/rinstall/foo.pkg")).not.toContain("swordfish");
    const warningsOf = (...flags) => box.install("-U", ...flags).stderr;
    expect(warningsOf("--set", "EMPTY=other")).not.toContain("--set");
    expect(warningsOf()).toContain("foo was installed with --set EMPTY=...; pass that again");
    expect(warningsOf()).not.toContain("--set");
  });

  test.each([
    ['vars: {A: "@B@", B: "x@A@"}', "vars refer to each other: A -> B -> A"],
    ['vars: {A: "@libdri@"}', 'did you mean "libdir"'],
    ['vars: {A: "@version@"}', 'give the package a "version"'],
    ["vars: {prefix: x}", "not that of a directory variable"],
    ['files: [{src: a, dst: "@nowhere@/a"}]', 'declare nowhere under "vars"'],
    ['files: [{src: a, dst: "@prefix@/../a"}]', 'holds a ".."'],
    ["files: [{src: a, dst: etc/a}]", "starts with a placeholder"],
    ["files: [a]", "a map with dst"],
    ['exe: [{src: a, dst: "@prefix@/a"}]', 'under "files"'],
    ['vars: {UP: ../..}, exe: [{src: a, dst: "@UP@/a"}]', "leads out of bindir"],
    [
      `vars: {V0: ${"x".repeat(99)}, ${Array.from({ length: 40 }, (_, n) => `V${n + 1}: "@V${n}@@V${n}@"`)}}, exe: [{src: a, dst: "@V40@"}]`,
      "longer than the limit",
    ],
  ])("%s is refused", (wrong, message) => expect(project(wrong).refusesInstall()).toContain(message));
});

test("replace is literal, takes one pass, and fills only the new text", () => {
  const box = project('exe: [{src: s, replace: {"#!/usr/bin/env py.*": "#!@bindir@/py", "é": "z", z: "$&", gone: }}]', {
    s: "#!/usr/bin/env py.*\n@prefix@ é z gone",
  });
  expect(installed(box)).toEqual({ "bin/s": "#!P/bin/py\n@prefix@ z $& " });
  expect(box.source({ s: "z é gone" }).refusesInstall("-U")).toContain('s does not contain "#!/usr/bin/env py.*"');
});

test("hard links that are rendered differently are different files", () => {
  const box = project("libs: [{src: a, replace: {a: one}}, {src: b, replace: {a: two}}]");
  linkSync(box.path("project/a"), box.path("project/b"));
  expect(installed(box)).toEqual({ "lib/a": "one", "lib/b": "two" });
});

test("files go anywhere, config protects edits, and a fixed path is for the system only", () => {
  const box = project("");
  box.source({
    "install.yml": spec(
      `files: [{src: a, dst: "@sysconfdir@/pam.d/foo", config: true}, {src: a, dst: "${box.prefix}/fixed/"}]`,
      "0.4.0",
    ),
  });
  expect(installed(box)).toEqual({ "etc/pam.d/foo": "a", "fixed/a": "a" });
  box.write({ "prefix/etc/pam.d/foo": "mine" }).uninstall("foo");
  const { files, stderr } = forUser(box);
  expect([box.files(), files]).toEqual([{ "etc/pam.d/foo": "mine" }, [".config/pam.d/foo"]]);
  expect(stderr).toContain("(a fixed path)");
});

test("directories get their mode once, and go only if empty", () => {
  const box = project('directories: [{dst: "@localstatedir@/lib/foo", mode: "2750"}, "@localstatedir@/log/foo"]');
  installed(box);
  expect([box.modeOf("prefix/var/lib/foo"), box.modeOf("prefix/var/log/foo")]).toEqual(["2750", "755"]);
  box.exec(["chmod", "00700", box.path("prefix/var/lib/foo")]);
  box.write({ "prefix/var/lib/foo/db": "state" }).install("-U");
  expect(box.modeOf("prefix/var/lib/foo")).toBe("700");
  box.uninstall("foo");
  expect(Object.keys(box.tree())).toEqual(["var/", "var/lib/", "var/lib/foo/", "var/lib/foo/db"]);
});

test("scope and os choose entries, whose sources need not exist otherwise", () => {
  const here = process.platform === "darwin" ? "macos" : process.platform;
  const box = project(
    `libs: [{src: a, dst: s, scope: system}, {src: a, dst: u, scope: user}, {src: a, dst: o, os: [illumos, ${here}]}, {src: absent, os: illumos}]`,
  );
  expect([Object.keys(installed(box)), forUser(box).files]).toEqual([
    ["lib/o", "lib/s"],
    [".local/lib/o", ".local/lib/u"],
  ]);
});

describe("owner and group", () => {
  const body = (owner) =>
    `exe: [{src: a, mode: "4750", owner: ${owner}, group: ${NOBODY}}], directories: [{dst: "@prefix@/state", mode: "0770", owner: ${owner}}]`;
  const idsOf = (box, path) => [statSync(box.path(path)).uid, statSync(box.path(path)).gid, box.modeOf(path)];

  test.skipIf(!IS_ROOT)("are applied, and follow the package", () => {
    const box = project(body("nobody"));
    box.install();
    expect([idsOf(box, "prefix/bin/a"), idsOf(box, "prefix/state")]).toEqual([
      [NOBODY, NOBODY, "4750"],
      [NOBODY, 0, "770"],
    ]);
    expect(box.install("-U").stderr).toContain("up to date");
    box.source({ "install.yml": spec("exe: [{src: a, mode: 750}]", "0.4.0") }).install("-U");
    expect(idsOf(box, "prefix/bin/a")).toEqual([0, 0, "750"]);
    expect(project(body("no-such-user")).refusesInstall()).toContain("the user no-such-user does not exist");
  });

  test("without root they warn, and no set-id bit goes to the wrong account", () => {
    const box = project(body("root"));
    const { stderr } = box.ok(["install", ...box.system, "-y"], box.unprivileged());
    expect([box.modeOf("prefix/bin/a"), stderr]).toEqual([
      "750",
      expect.stringContaining("not given to the user root"),
    ]);
  });

  test.skipIf(lacks("fakeroot"))("work under fakeroot", () => {
    const box = project(body("daemon"));
    const through = ["fakeroot", "sh", "-c", '"$@" >&2 && cd stage/usr && stat -c "%U %g %a" bin/a state', "sh"];
    const { stdout } = box.ok(["install", "--no-config", "--packaging", "--prefix", "/usr", "-D", "stage", "-y"], {
      ...box.unprivileged(),
      through,
    });
    expect(stdout).toBe(`daemon ${NOBODY} 4750\ndaemon 0 770\n`);
  });
});

test("follow-links installs what links lead to, and refuses loops and dangling ones", () => {
  const box = project("libs: [{src: d, follow-links: true}], data: [d]", {
    "d/file": { link: "../a" },
    "d/more": { link: "../e" },
    "e/x": "x",
  });
  expect(installed(box)).toEqual({
    "lib/file": "a",
    "lib/more/x": "x",
    "share/foo/file": "-> ../a",
    "share/foo/more": "-> ../e",
  });
  const stderr = box.source({ "e/back": { link: "../d" }, "d/nothing": { link: "absent" } }).refusesInstall("-U");
  expect(stderr).toMatch(/back: it links to a directory that holds it[\s\S]*nothing: it is a symlink to nothing/);
});

test("flatten takes a glob's matches by base name, and may rename one", () => {
  const out = "target/release/build";
  const box = project(
    `type: rust, man: [{src: "build/*/out/*.1", flatten: true}], completions: {bash: [{src: "build/*/out/*.bash", flatten: true, dst: foo}]}`,
    {
      [`${out}/foo-1/out/foo.1`]: "1",
      [`${out}/foo-1/out/foo-x.1`]: "x",
      [`${out}/foo-1/out/foo.bash`]: "b",
      [`${out}/foo-2/out/foo.bash`]: "b",
    },
  );
  expect(installed(box)).toEqual({
    "share/bash-completion/completions/foo": "b",
    "share/man/man1/foo.1": "1",
    "share/man/man1/foo-x.1": "x",
  });
  expect(box.source({ [`${out}/foo-2/out/foo.bash`]: "stale" }).refusesInstall("-U")).toContain(
    "differ, but both go to",
  );
  expect(box.source({ [`${out}/foo-2/out/bar.bash`]: "" }).refusesInstall("-U")).toContain(
    "so dst cannot be their name",
  );
});

test("gzip compresses without a name or a time, and links follow", () => {
  const box = project("man: [{src: m, gzip: true, tmpl: true}]", { "m/a.1": "@prefix@", "m/b.1": { link: "a.1" } });
  const { "share/man/man1/b.1.gz": link } = installed(box);
  const bytes = Buffer.from(box.files()["share/man/man1/a.1.gz"], "latin1");
  expect([link, gunzipSync(bytes).toString(), bytes.toString("hex", 0, 10)]).toEqual([
    "-> a.1.gz",
    box.prefix,
    "1f8b0800000000000203",
  ]);
});

test("gzip leaves alone what is compressed already, and links to directories", () => {
  const packed = gzipSync("old");
  const box = project("data: [{src: d, gzip: true}]", {
    "d/en/old.gz": packed,
    "d/en/page": "page",
    "d/default": { link: "en" },
  });
  expect(installed(box)).toEqual({
    "share/foo/default": "-> en",
    "share/foo/en/old.gz": packed.toString("latin1"),
    "share/foo/en/page.gz": expect.any(String),
  });
});

test("icons take a theme's directory, pages go to their main section, and users get headers", () => {
  const box = project(
    "icons: [t, {src: above}, {src: t, theme: dark}, a], man: [p.3pm], includes: [a], pkg-config: [a]",
    { "t/48x48/apps/i.png": "", "above/hicolor/scalable/apps/i.svg": "", "p.3pm": "" },
  );
  const shared = [
    "share/icons/dark/48x48/apps/i.png",
    "share/icons/hicolor/48x48/apps/i.png",
    "share/icons/hicolor/scalable/apps/i.svg",
    "share/man/man3/p.3pm",
  ];
  expect(Object.keys(installed(box))).toEqual(["include/a", "lib/pkgconfig/a", ...shared, "share/pixmaps/a"]);
  expect(forUser(box).files).toEqual(["include/a", "lib/pkgconfig/a", ...shared].map((path) => `.local/${path}`));
  expect(project("icons: [{src: a}]").refusesInstall()).toContain('needs the key "dimensions"');
});

test.each(["@bindir@", "@prefix@/bin"])("a file cannot take the place of the directory %s", (dst) => {
  expect(project(`files: [{src: a, dst: "${dst}"}]`, { a: "a" }).refusesInstall()).toContain(`write "${dst}/"`);
});

test("an empty directory shows in the plan, and in verify once it is gone", () => {
  const box = project('exe: [a], directories: ["@localstatedir@/log/foo", "@bindir@"]', { a: "a" });
  const directory = box.path("prefix/var/log/foo");
  expect(box.ok(["install", ...box.system]).stderr).toContain(`new empty directories: ${directory}\n`);
  box.install();
  box.ok(["verify", ...box.system]);
  box.write({ [directory]: null });
  expect(box.run(["verify", ...box.system])).toMatchObject({ status: 0, stdout: `missing ${directory}\n` });
});

test("the name of a directory, typed for its kind, gets that kind as the hint", () => {
  expect(project("bin: [a]", { a: "a" }).refuses(["check"])).toContain('did you mean "exe"?');
});
