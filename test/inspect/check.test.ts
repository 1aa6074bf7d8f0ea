import { chmodSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const project = (body, files = {}, version = "0.4.0") => new Sandbox({ "install.yml": spec(body, version), ...files });

describe("check --against", () => {
  const against = (box, ...flags) => ["check", "--no-config", "--against", box.path("stage"), ...flags];

  function staged(...flags) {
    const box = project(
      `vars: {WHO: all}, exe: [{src: tool, tmpl: true}, {link: tool, dst: alias}], data: [a, b, c, d],
       man: [{src: tool.1, gzip: true}], directories: [{dst: "@localstatedir@/lib/foo", mode: "0750"}]`,
      { tool: "@datadir@ @WHO@", a: "a", b: "b", c: "c", d: "d", "tool.1": "page" },
    );
    box.ok(["install", "--no-config", "--skip-pkginfo", "--destdir", box.path("stage"), "-y", "--no-sync", ...flags]);
    return box;
  }

  test.each([["--prefix", "/usr"], ["--user"], ["--system", "--set", "WHO=me"]])("matches with %s", (...flags) => {
    const box = staged(...flags);
    expect(box.ok(against(box, ...flags)).stdout).toMatch(/^install.yml matches .*stage: 7 files planned\n$/);
    box.refuses(against(box));
  });

  test("lists each kind of difference, and writes nothing", () => {
    const box = staged("--prefix", "/usr");
    box.write({ "bin/alias": null, "share/foo/a": null, "share/foo/d": null, var: null }, "stage/usr");
    box.write(
      { "bin/alias": { link: "other" }, "share/foo/b": "B", "share/foo/d/x": "", "lib/deep/x": "", "lib/void/": "" },
      "stage/usr",
    );
    chmodSync(box.path("stage/usr/share/foo/c"), 0o600);
    chmodSync(box.path("stage/usr/share/foo"), 0o700);
    box.refuses(against(box, "--prefix", "/usr"));
    expect(box.run(against(box, "--prefix", "/usr", "-q")).stdout.split("\n")).toEqual([
      "target /usr/bin/alias (tool planned, other staged)",
      "extra /usr/lib/deep/x (file, only in the stage)",
      "extra /usr/lib/void (empty directory, only in the stage)",
      "mode /usr/share/foo (0755 planned, 0700 staged)",
      "missing /usr/share/foo/a (file, not in the stage)",
      "content /usr/share/foo/b",
      "mode /usr/share/foo/c (0644 planned, 0600 staged)",
      "type /usr/share/foo/d (file planned, directory staged)",
      "missing /usr/var/lib/foo (empty directory, not in the stage)",
      "",
    ]);
    const { differences, ...rest } = JSON.parse(box.run(against(box, "--prefix", "/usr", "--json")).stdout);
    expect(rest).toEqual({ ok: false, files: { system: 7 }, warnings: [] });
    expect(differences[5]).toEqual({ problem: "content", path: "/usr/share/foo/b", planned: null, staged: null });
  });

  test.each([
    ["compressed otherwise", gzipSync("page", { level: 0 }), 0],
    ["with other text", gzipSync("pages and pages"), 1],
    ["not compressed", "page", 1],
  ])("a gzip entry that is %s", (_, bytes, status) => {
    const box = staged("--system").write({ "stage/usr/local/share/man/man1/tool.1.gz": bytes });
    expect(box.run(against(box)).status).toBe(status);
  });

  test("shared indexes and owners are no difference", () => {
    const box = project('exe: [{src: tool, owner: no-such-user, mode: "4755"}]', { tool: "x" });
    box.write(
      { "bin/tool": { text: "x", mode: 0o4755 }, "share/info/dir": "", "share/mime/text/x.xml": "" },
      "stage/usr/local",
    );
    expect(box.ok(against(box)).stderr).toBe("");
  });

  test("a stage inside the project is no source", () => {
    const box = project('includes: ["**/*.h"]', { "a.h": "a", "stage/usr/local/include/a.h": "a" });
    box.ok(["check", "--no-config", "--against", "stage"]);
  });

  test("needs a directory, which the directory flags need too", () => {
    const box = project("exe: [tool]", { tool: "x" });
    expect(box.refuses(against(box))).toContain("stage is not a directory");
    expect(box.refuses(["check", "--against", ""], { status: 2 })).toContain("--against is empty");
    expect(box.refuses(["check", "--prefix", "/usr"], { status: 2 })).toContain("--prefix needs --against");
  });
});

describe("check warns", () => {
  const warningsOf = (box, ...flags) =>
    JSON.parse(box.ok(["check", "--json", ...flags]).stdout).warnings.map((line) =>
      line.replace("install.yml:3: ", ""),
    );

  test("of placeholders that nothing fills, once for both scopes", () => {
    const box = project(
      `data: [{src: a, tmpl: true, replace: {"@DONE@": x}}, {src: b, dst: "b-@version@", replace: {b: "@nope@"}}]`,
      { a: "@PREFIX@/bin @bindir@ lib@SUFFIX@ @DONE@ @PREFIX@", b: "b @KEPT@" },
    );
    expect(warningsOf(box).map((line) => line.replace(" will not be filled in", ""))).toEqual([
      '@version@ in dst: give the package a "version"',
      '@nope@ in replace: declare nope under "vars"',
      '@PREFIX@, @SUFFIX@ in the template a: declare PREFIX: "@prefix@" under "vars"',
    ]);
  });

  test("of a directory variable that an older file leaves literal", () => {
    const body = `exe: [{src: a, dst: "@libdir@"}, {link: "/@bindir@/a", dst: b}, {link: "@bindir@", dst: c, tmpl: true}]`;
    expect(warningsOf(project(body, { a: "" }, "0.3.0"))).toEqual([
      '@libdir@ in dst will not be filled in: write "rinstall: 0.4.0" at the top',
      '@bindir@ in link will not be filled in: add "tmpl: true", or write "rinstall: 0.4.0" at the top',
    ]);
  });

  test("not of at signs that are no placeholder", () => {
    const box = project('data: [{src: a, tmpl: true, dst: "a@.service"}, {src: binary, tmpl: true}]', {
      a: 'f "$@" "$@foo@" me@example.org,you@example.org @me@example.org a@bc@d @my-name@example.org a-b@c-d.org,e@f-g@h @-@ s@a-b@c@; sed s@OLD@new@g\n@@ -1 +1 @@ @a@b',
      binary: "\0@NAME@",
    });
    expect(warningsOf(box, "--strict")).toEqual([]);
  });

  test.each([
    [
      "0.4.0",
      "@app-id@",
      '@app-id@ in the template a will not be filled in: write "rinstall: 0.5.0" at the top, and declare app-id under "vars"',
    ],
    [
      "0.4.0",
      "@literal:prefix@",
      '@literal:prefix@ in the template a will not be filled in: write "rinstall: 0.5.0" at the top',
    ],
    [
      "0.5.0",
      "org.@app-id@.svg @literal:KEPT@",
      '@app-id@ in the template a will not be filled in: declare app-id under "vars"',
    ],
  ])("in %s, of %s", (version, a, warning) => {
    const box = project("data: [{src: a, tmpl: true}]", { a }, version);
    expect(warningsOf(box)).toEqual([warning]);
  });

  test.skipIf(lacks("cc") || lacks("tar") || process.platform !== "linux")("of a run path into the project", () => {
    const box = project('libs: ["build/*.so"]', { "x.c": "int x;", "build/": "", "lib/": "" });
    const build = box.path("project/build");
    const paths = { own: `/opt/lib:${build}`, sound: `$ORIGIN/../lib:/opt/x/lib:${box.project}-2` };
    for (const [name, path] of Object.entries(paths))
      box.exec(["cc", "-shared", box.path("project/x.c"), "-o", `${build}/${name}.so`, `-Wl,-rpath,${path}`]);
    box.exec(["tar", "-cf", box.path("foo.tar"), "-C", box.root, "project"]);
    const warning = `build/own.so will load libraries from the project, as its RUNPATH or RPATH has ${build}: `;
    expect(warningsOf(box)).toEqual([expect.stringContaining(warning)]);
    expect(warningsOf(box, box.path("foo.tar"))).toEqual([expect.stringContaining(warning)]);
  });

  test("of links that will dangle or loop", () => {
    const links = { a: "gone", b: "b", c: "tool/x", d: "@sbindir@/admin", e: "../lib/dir/lib.so" };
    const sound = { f: "tool", g: "/usr/bin/python3", h: "@localstatedir@/log/x", i: "f", j: "../lib/real" };
    const entries = Object.entries({ ...links, ...sound }).map(([dst, link]) => JSON.stringify({ link, dst }));
    const box = project(
      `exe: [tool, ${entries}], admin-exe: [admin], libs: [{link: real, dst: dir}, {src: tool, dst: real/lib.so}]`,
      { tool: "", admin: "" },
    );
    expect(warningsOf(box)).toEqual([
      "the symlink /usr/local/bin/a -> gone will dangle, as nothing is installed at /usr/local/bin/gone",
      "the symlink /usr/local/bin/b -> b will loop",
      "the symlink /usr/local/bin/c -> tool/x will dangle, as /usr/local/bin/tool is not a directory",
      expect.stringMatching(/^in a user install, the symlink \/home\/user\/.local\/bin\/d -> .* will dangle/),
    ]);
  });

  test("not of a link into a package that --pkgs leaves out", () => {
    const box = project({ foo: "exe: [{link: b, dst: a}]", bar: "exe: [b]" }, { b: "" });
    expect(warningsOf(box, "--pkgs", "foo")).toEqual([]);
  });

  test.each([
    ["bash", "tool.bash-completion", "", "tool"],
    ["bash", "completion.bash", "complete -o default -F _tool other tool # all", "tool"],
    ["bash", "_tool.bash", "", "tool"],
    ["bash", "tool.bash", "", undefined],
    ["bash", "_tool", "", undefined],
    ["bash", "other", "complete -W 'a b' \\\n other 2>/dev/null", undefined],
    ["bash", "other", 'complete -F _f "$name"', undefined],
    ["bash", "helpers", "_f() { :; }", undefined],
    ["zsh", "tool.zsh", "", "_tool"],
    ["zsh", "tool", "#compdef tool", "_tool"],
    ["zsh", "_tool.zsh", "#compdef tool", undefined],
    ["zsh", "prompt_tool_setup", "PS1=x", undefined],
    ["fish", "tool", "", "tool.fish"],
    ["fish", "tool.fish-completion", "", "tool.fish"],
    ["fish", "completions.fish", "complete -f -c tool -l help", "tool.fish"],
    ["fish", "other.fish", "complete --command other", undefined],
    ["elvish", "tool.elvish", "", "tool.elv"],
    ["elvish", "any.elv", "", undefined],
    ["nushell", "tool", "", "tool.nu"],
  ])("of a %s completion named %s, if it will not load", (shell, name, text, better) => {
    const box = project(`exe: [tool], completions: {${shell}: [c/${name}]}`, { tool: "", [`c/${name}`]: text });
    expect(warningsOf(box)).toEqual(
      better ? [`${shell} will not load a completion named ${name}: install it as ${better}`] : [],
    );
  });

  test("as the planner does, once each, and --strict then fails", () => {
    const box = project('type: custom, vars: {DIR: "/a b"}, systemd-user-units: [{src: a.service, tmpl: true}]', {
      "a.service": "ExecStart=@DIR@/a",
    });
    expect(warningsOf(box)).toEqual([expect.stringContaining("deprecated"), expect.stringContaining("misread")]);
    expect(box.refuses(["check", "--strict"])).toContain("2 warnings, and --strict allows none");
    expect(JSON.parse(box.run(["check", "--strict", "--json"]).stdout).ok).toBe(false);
  });

  test("not of accounts, which depend on the machine", () => {
    const box = project("exe: [{src: a, owner: no-such-user, group: root}]", { a: "" });
    expect(box.ok(["check", "--strict"], box.unprivileged()).stderr).toBe("");
  });
});
