// Keeping downloaded packages up to date, against a stand-in for GitHub.
import { chmodSync, cpSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { checkUpgrades } from "../../src/index.js";
import { tarOf } from "../../src/pack/tar.js";
import { compareVersions } from "../../src/record/versions.js";
import { githubFor, sha256Of } from "../support/github.js";
import { IS_ROOT, NOBODY, REPO, Sandbox, spec, until } from "../support/sandbox.js";

const HERE = `${process.platform}-${process.arch}`;
const says = (text) => `#!/bin/sh\necho ${text}\n`;
const archiveOf = (files) =>
  gzipSync(
    Buffer.concat([
      ...tarOf(
        Object.entries(files).map(([path, text]) => ({
          type: "file",
          path,
          mode: text.startsWith("#!") ? 0o755 : 0o644,
          mtime: new Date(0),
          size: text.length,
          content: Buffer.from(text),
        })),
      ),
    ]),
  );

class Machine extends Sandbox {
  static async start() {
    const box = new Machine();
    box.github = await githubFor(box);
    box.env.RINSTALL_DOWNLOAD_RETRIES = "0";
    return box;
  }

  /** A release of one program. */
  publish(name, tag, fields) {
    this.github.publish(`acme/${name}`, tag, { [`${name}-${HERE}`]: says(`${name} ${tag}`) }, fields);
    return this;
  }

  installed(...names) {
    for (const name of names) this.publish(name, "v1.0.0").install(`github:acme/${name}`);
    return this;
  }

  upgrade(...words) {
    return this.run(["upgrade", ...this.system, "--no-sync", ...words]);
  }

  statuses(...words) {
    return Object.fromEntries(
      JSON.parse(this.upgrade("--json", ...words).stdout).packages.map((each) => [each.package, each.status]),
    );
  }

  /** Serves `body` at an https address that is no release's. */
  serve(body) {
    this.github.answer("/files/", { status: 200, headers: {}, body });
    return `${this.github.web}/files/of/plain`;
  }
}

test("without -y it gives a table, downloads no asset and changes nothing", async () => {
  const box = (await Machine.start())
    .installed("new", "same")
    .publish("new", "v1.1.0")
    .publish("held", "v1.0.0")
    .publish("summed", "v1.0.0");
  box.install("github:acme/held@v1.0.0");
  box.install("github:acme/summed", "--sha256", sha256Of(says("summed v1.0.0")));
  box.source({ t: "", "install.yml": spec({ own: "exe: [t]" }) }).install();
  box.publish("held", "v2.0.0").github.forgetRequests();
  const before = box.tree();
  expect(box.upgrade()).toMatchObject({
    status: 0,
    stdout: `NAME    INSTALLED  NEWEST  STATUS
held    1.0.0      -       pinned: it was installed with a tag
new     1.0.0      1.1.0   newer
own     -          -       local: it came from a directory, which cannot be asked
same    1.0.0      1.0.0   current
summed  1.0.0      -       pinned: it was installed with --sha256
`,
  });
  expect([box.tree(), box.github.requests().map(({ kind }) => kind)]).toEqual([before, ["api", "api"]]);
  const site = { config: false, env: box.env, directories: { prefix: box.prefix } };
  expect(await checkUpgrades(["new"], site)).toEqual([
    { package: "new", installed: "1.0.0", newest: "1.1.0", status: "newer" },
  ]);
});

test.each([404, "cut", "damage"])(
  "a download that fails (%s) leaves its package whole, and stops no other",
  async (how) => {
    const box = (await Machine.start()).installed("a", "b", "c", "gone");
    for (const name of "abc") box.publish(name, "v2.0.0");
    box.github.failDownload(`b-${HERE}`, how).withdraw("acme/gone", "v1.0.0");
    const { status, stdout, stderr } = box.upgrade("-y", "--json");
    const { changed, packages } = JSON.parse(stdout);
    expect([status, changed, packages.map((each) => each.status)]).toEqual([
      1,
      true,
      ["upgraded", "failed", "upgraded", "failed"],
    ]);
    expect([packages[0].plan.versions, packages[1].error.hint, stderr]).toEqual([
      [{ package: "a", old: "1.0.0", new: "2.0.0" }],
      expect.any(String),
      expect.stringContaining("error: b: "),
    ]);
    expect(Object.values(box.files())).toEqual(["a v2.0.0", "b v1.0.0", "c v2.0.0", "gone v1.0.0"].map(says));
    box.ok(["verify", ...box.system]);
  },
);

test.each(["SIGKILL", "SIGINT"])("after %s each package is whole, and the next run goes on", async (signal) => {
  const box = (await Machine.start()).installed("a", "b", "c");
  for (const name of "abc") box.publish(name, "v2.0.0");
  box.github.failDownload(`b-${HERE}`, "stall").forgetRequests();
  const { child, done } = box.start(["upgrade", ...box.system, "-y"]);
  await until(() => box.github.requests("storage").length === 2);
  child.kill(signal);
  expect((await done).status).not.toBe(0);
  expect(Object.values(box.files())).toEqual(["a v2.0.0", "b v1.0.0", "c v1.0.0"].map(says));
  box.github.failDownload(`b-${HERE}`, false);
  expect(box.statuses("-y")).toEqual({ a: "current", b: "upgraded", c: "upgraded" });
});

test.each([
  ["v1.10.0", "v1.9.0", "current"],
  ["v2.0.0-rc.1", "v2.0.0", "newer"],
  ["cli-v1.0.0", "server-v9.0.0", "unknown"],
  ["1.0.0", "v1.0.1", "newer"],
  ["monday", "friday", "newer"],
])("from %s, the latest release %s is %s", async (from, to, status) => {
  const box = (await Machine.start()).publish("t", from);
  box.install("github:acme/t");
  expect(box.publish("t", to).statuses()).toEqual({ t: status });
});

test.each([
  ["nightly", "upgraded"],
  ["v1.0.0", "current"],
])("another asset under the tag %s makes it %s", async (tag, status) => {
  const box = (await Machine.start()).publish("t", tag);
  box.install("github:acme/t");
  box.github.publish("acme/t", tag, { [`t-${HERE}`]: says("other") });
  expect(box.statuses("-y")).toEqual({ t: status });
});

test("it repeats the choices of the install", async () => {
  const box = await Machine.start();
  const release = (n) =>
    box.github.publish(
      "acme/kit",
      `v${n}.0`,
      Object.fromEntries(
        ["red", "blue"].map((edition) => [
          `kit${edition}-${n}.0-${HERE}.tar.gz`,
          archiveOf({ "bin/kit": says(`${edition} ${n}`), "bin/other": says(""), "lib/big": "", "lib/small": "" }),
        ]),
      ),
    );
  release(1);
  box.install(
    "github:acme/kit",
    "--asset",
    "kitblue*",
    "--name",
    "mine",
    "--bin",
    "kit=k",
    "--exclude",
    "big",
    "--bindir",
    box.path("prefix/commands"),
    "--no-keep",
  );
  const paths = Object.keys(box.files());
  release(2);
  expect(box.statuses("-y")).toEqual({ mine: "upgraded" });
  expect([Object.keys(box.files()), box.read("prefix/commands/k")]).toEqual([paths, says("blue 2")]);
  expect([box.exists("prefix/var/rinstall/previous"), box.statuses()]).toEqual([false, { mine: "current" }]);
  const { stderr } = box.ok([
    "install",
    "github:acme/kit",
    "-U",
    "--name",
    "mine",
    "--asset",
    "kitblue-2.0*",
    ...box.system,
  ]);
  expect(stderr).toContain(
    `mine was installed with --exclude big --no-keep --bindir ${box.prefix}/commands; pass that again`,
  );
  expect(stderr).toContain("write * in place of 2.0");
});

describe("with a value from --set", () => {
  async function installed() {
    const box = await Machine.start();
    const yml = spec(
      { svc: 'vars: {PW: none}, config: [{src: c, tmpl: true, mode: "0600"}]', extra: "data: [c]" },
      "0.4.0",
    );
    const release = (n) =>
      box.github.publish("acme/svc", `v${n}.0`, {
        [`svc-${n}.0.tar.gz`]: archiveOf({ "install.yml": yml, c: `v${n} @PW@\n2\n3\n4\n` }),
      });
    release(1);
    box.install("github:acme/svc", "--set", "PW=hunter2", "--pkgs", "svc");
    release(2);
    return box;
  }

  test("it fills that in again, merges, and can be rolled back, after which a note says how to pin", async () => {
    const box = (await installed()).write({ "prefix/etc/svc/c": "v1 hunter2\n2\n3\nmine\n" });
    const { stdout, stderr } = box.upgrade("-y", "--merge-config");
    expect([box.files(), stdout + stderr]).toEqual([
      { "etc/svc/c": "v2 hunter2\n2\n3\nmine\n" },
      expect.not.stringContaining("hunter2"),
    ]);
    expect(box.ok(["rollback", "svc", ...box.system, "-y"]).stderr).toContain(
      "would bring the newest svc again; to pin this one, run with the same scope and directories: rinstall install github:acme/svc@v1.0 --update --pkgs svc --set PW=...",
    );
    expect(box.statuses("-y", "--merge-config")).toEqual({ svc: "upgraded" });
    expect(box.read("prefix/etc/svc/c")).toContain("v2 hunter2");

    box.ok(["rollback", "svc", ...box.system, "-y"]);
    box.install("github:acme/svc@v1.0", "--update", "--set", "PW=hunter2", "--pkgs", "svc");
    expect(box.statuses("-y")).toEqual({ svc: "pinned" });
  });

  test.skipIf(!IS_ROOT)("no one else can read it", async () => {
    const box = await installed();
    box.upgrade("-y");
    chmodSync(box.root, 0o755);
    const holders = Object.entries(box.tree()).flatMap(([path, text]) => (text.includes("hunter2") ? path : []));
    expect(holders).toContain("var/rinstall/shipped/svc/private/record.pkg");
    for (const path of holders)
      expect(box.exec(["cat", box.path("prefix", path)], { uid: NOBODY, gid: NOBODY }).status, path).toBe(1);
  });

  test("the sample of such a record is upgraded with its value", async () => {
    const box = (await installed()).write({ prefix: null });
    cpSync(`${REPO}/fixtures/formats/upgradable-1`, box.prefix, { recursive: true });
    for (const path of Object.keys(box.tree()).filter((each) => each.endsWith(".pkg"))) {
      const text = box.read(`prefix/${path}`).replaceAll("/opt/sample", box.prefix);
      box.write({ [`prefix/${path}`]: text.replace("https://forge.example", box.github.web) });
    }
    expect(box.statuses("-y")).toEqual({ svc: "upgraded" });
    expect(box.files()).toEqual({ "etc/svc/c": "v2 hunter2\n2\n3\n4\n" });
  });

  test("it does not fall back on the default if that is lost", async () => {
    const box = (await installed()).write({ "prefix/var/rinstall/shipped": null });
    expect(box.upgrade("-y").stderr).toContain("from --set PW cannot be read");
    expect(box.read("prefix/etc/svc/c")).toContain("v1 hunter2");
  });
});

test("it asks the server that a package came from, and gives the token only to the one that is named now", async () => {
  const box = (await Machine.start()).installed("t");
  Object.assign(box.env, { GITHUB_API_URL: `${box.github.storage}/api/v3`, GH_TOKEN: "secret" });
  box.publish("t", "v2.0.0").github.forgetRequests();
  expect(box.statuses("-y")).toEqual({ t: "upgraded" });
  expect(box.github.requests().filter(({ headers }) => headers.authorization)).toEqual([]);
});

describe("a package from a plain URL", () => {
  test("is upgraded if its content has changed", async () => {
    const box = await Machine.start();
    box.install(box.serve(says(1)));
    expect(box.statuses("-y")).toEqual({ plain: "current" });
    box.serve(says(2));
    expect([box.statuses(), box.statuses("-y"), box.statuses(), box.files()]).toEqual([
      { plain: "newer" },
      { plain: "upgraded" },
      { plain: "current" },
      { "bin/plain": says(2) },
    ]);
  });

  test("is said to come back after a rollback only if it is the same address", async () => {
    const box = await Machine.start();
    const noteAfter = (url) =>
      box.install(url, "--update") && box.ok(["rollback", "plain", ...box.system, "-y"]).stderr;
    box.install(box.serve(says(1)));
    expect(noteAfter(box.serve(says(2)))).toContain("would bring");
    expect(noteAfter(box.serve(says(2)).replace("/of/", "/2.0/"))).not.toContain("would bring");
  });

  test("is not asked without the query that is never stored, nor if an earlier release recorded it", async () => {
    const box = await Machine.start();
    box.install(`${box.serve(says(1))}?key=hunter2`);
    expect([box.upgrade().stdout, JSON.stringify(box.tree())]).toEqual([
      expect.stringContaining("unknown: its URL had"),
      expect.not.stringContaining("hunter2"),
    ]);
    box.write({ "prefix/var/rinstall/plain.pkg": JSON.stringify({ ...box.record("plain"), choices: undefined }) });
    expect(box.upgrade().stdout).toContain("install it once more, with --update");
    box.install(box.serve(says(1)), "--update");
    expect(box.statuses()).toEqual({ plain: "current" });
  });
});

test("versions are in the order that their authors mean", () => {
  const rising = [
    "0.9",
    "1.0.0-dev",
    "1.0.0-alpha",
    "1.0.0-beta.2",
    "1.0rc1",
    "1.0.0-rc.2",
    "1.0.0-rc.10",
    "v1.0",
    "1.0.0w",
    "1.0.0.1",
    "1.0.1",
    "1.0.1+k0s.1",
    "1.9",
    "1.10",
    "2024-01-15",
  ];
  for (const [i, a] of rising.entries())
    for (const [j, b] of rising.entries()) expect(compareVersions(a, b), `${a} ${b}`).toBe(Math.sign(i - j));
  expect([compareVersions("1.2", "1.2.0"), compareVersions("nightly", "1")]).toEqual([0, undefined]);
});
