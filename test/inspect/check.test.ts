import { chmodSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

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

  test("needs a directory, which the directory flags need too", () => {
    const box = project("exe: [tool]", { tool: "x" });
    expect(box.refuses(against(box))).toContain("stage is not a directory");
    expect(box.refuses(["check", "--against", ""], { status: 2 })).toContain("--against is empty");
    expect(box.refuses(["check", "--prefix", "/usr"], { status: 2 })).toContain("--prefix needs --against");
  });
});
