// Who may read a file, and what is derived from it, through updates and rollbacks.
import { chmodSync, chownSync, cpSync, renameSync, statSync } from "node:fs";
import { blake3 } from "hash-wasm";
import { describe, expect, test } from "vitest";
import { decideAccess } from "../../src/plan/access/rule.js";
import { IS_ROOT, NOBODY, REPO, Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const [CONF, PROGRAM] = ["prefix/etc/foo/c", "prefix/bin/p"];
const lacksAcls = () => !IS_ROOT || lacks("setfacl", `${REPO}/node_modules/@napi-rs/xattr`);

class Machine extends Sandbox {
  /** Installs or updates. `access` is added to the entry of the configuration. */
  release({ c = "pw=@PW@\n2\n3\n4\n", p = "p1", access = "" } = {}, ...flags) {
    const body = `vars: {PW: none}, exe: [p], config: [{src: c, tmpl: true, ${access}}]`;
    return this.source({ c, p, "install.yml": spec(body, "0.4.0") }).install("-U", ...flags);
  }

  rollback() {
    return this.ok(["rollback", "foo", ...this.system, "-y", "--no-sync"]);
  }

  tool(...words) {
    const result = this.exec(words, { cwd: this.root, env: { PATH: `${process.env.PATH}:/usr/sbin` } });
    expect(result.status, result.stderr).toBe(0);
    return result.stdout;
  }

  /** The files whose name or content shows `text` to another user. */
  showing(text) {
    chmodSync(this.root, 0o755);
    const isReadable = (path) =>
      this.exec(["cat", this.path("prefix", path)], { uid: NOBODY, gid: NOBODY }).status === 0;
    return Object.entries(this.tree()).flatMap(([path, bytes]) =>
      (path + bytes).includes(text) && isReadable(path) ? path : [],
    );
  }
}

test.each([
  ["follows the package where no one else chose", true, [0o644], 0o644, 0o600, 0o600],
  ["also to a wider mode", true, [0o600], 0o600, 0o644, 0o644],
  ["stays as the administrator closed it", true, [0o644], 0o600, 0o644, 0o600],
  ["also once the package has shipped that same mode", true, [0o600, 0o600, 0o077], 0o600, 0o644, 0o600],
  ["gives others nothing where the group was shut out", true, [0o640], 0o600, 0o644, 0o600],
  ["keeps the group's access if others were shut out", true, [0o644], 0o640, 0o600, 0o640],
  ["closes to others beside a choice for the group", true, [0o644], 0o664, 0o600, 0o660],
  ["is the package's again once it is set back", true, [0o644, 0o600, 0o077], 0o644, 0o600, 0o600],
  ["of a program loses what was added", false, [0o755], 0o777, 0o755, 0o755],
  ["of a closed program does not open", false, [0o750], 0o700, 0o755, 0o700],
  ["of a closed file that becomes a program runs for its readers", false, [0o644], 0o640, 0o755, 0o750],
])("a mode %s", (_name, isConfig, [asked, left = asked, chosen = 0], mode, wanted, expected) => {
  const onDisk = { mode, owner: { uid: 0, gid: 0 }, attributes: {} };
  const facts = { before: { asked, left, chosen }, onDisk, wanted: { mode: wanted }, isConfig };
  expect(decideAccess({ ...facts, holdsEdits: false, isSameContent: false }).mode.toString(8)).toBe(
    expected.toString(8),
  );
});

describe("an update", () => {
  test("closes edited configuration as the package asks, and never opens it", () => {
    const box = new Machine();
    box.release();
    const { mtimeMs } = statSync(box.write({ [CONF]: "mine" }).path(CONF));
    expect(box.release({ access: "mode: 600" }).stderr).toContain("with the mode 0600");
    expect([box.read(CONF), box.modeOf(CONF)]).toEqual(["mine", "600"]);
    expect(statSync(box.path(CONF)).mtimeMs).toBeCloseTo(mtimeMs, 1);
    box.release({ c: "new", access: "mode: 644" });
    expect([box.modeOf(CONF), box.modeOf(`${CONF}.new`)]).toEqual(["600", "600"]);
    box.release({ c: "new", access: "mode: 644" }, "--update-config");
    expect([box.read(CONF), box.modeOf(CONF)]).toEqual(["new", "644"]);
  });

  test("remembers the administrator's mode through a version that ships the same", () => {
    const box = new Machine();
    box.release();
    chmodSync(box.path(CONF), 0o600);
    box.release({ c: "2", access: "mode: 600" });
    box.release({ c: "3" });
    expect([box.read(CONF), box.modeOf(CONF)]).toEqual(["3", "600"]);
  });

  test("brings deleted configuration back as closed as it was, and warns if it moves", () => {
    const box = new Machine();
    box.release();
    chmodSync(box.path(CONF), 0o600);
    box.release({ c: "2" });
    box.write({ [CONF]: null }).release({ c: "3" });
    expect(box.modeOf(CONF)).toBe("600");
    expect(box.release({ access: "dst: moved" }).stderr).toContain(
      `anyone can read its new ${box.prefix}/etc/foo/moved`,
    );
  });

  test("closes an offer beside a symlink to nothing", () => {
    const box = new Machine();
    box.release();
    box
      .write({ [CONF]: null })
      .write({ [CONF]: { link: "unmounted/c" } })
      .release({ c: "new" });
    expect(box.modeOf(`${CONF}.new`)).toBe("600");
  });

  test.skipIf(!IS_ROOT)("by a user who may not keep the group says so", () => {
    const box = new Machine();
    box.release();
    const asUser = box.source({ c: "new" }).unprivileged();
    box.tool("chgrp", "4100", CONF);
    box.tool("chmod", "640", CONF);
    expect(box.ok(["install", ...box.system, "-Uy"], asUser).stderr).toContain("could not be given its group (4100)");
    expect(box.modeOf(CONF)).toBe("600");
  });

  test("does not put a secret in the mode of a file that was there first", () => {
    const box = new Machine().write({ [CONF]: { text: "theirs", mode: 0o644 } });
    box.release({ access: "mode: 600" }, "--update-config");
    expect(box.modeOf(CONF)).toBe("600");
  });

  test("gives an offer beside a symlink the access of what that leads to", () => {
    const box = new Machine();
    box.release();
    box.write({ [CONF]: null }).write({ mine: { text: "mine", mode: 0o600 }, [CONF]: { link: box.path("mine") } });
    box.release({ c: "new" });
    expect(box.modeOf(`${CONF}.new`)).toBe("600");
  });

  test.skipIf(!IS_ROOT)("gives closed edits to no new owner, who still arrives with the package's own text", () => {
    const box = new Machine();
    box.release({ access: "mode: 600" });
    box.write({ [CONF]: "mine" });
    const next = { access: `mode: 600, owner: "${NOBODY}"` };
    expect(box.release(next).stderr).toContain(`run: chown ${NOBODY} ${box.path(CONF)}`);
    expect(statSync(box.path(CONF)).uid).toBe(0);
    box.release(next, "--update-config");
    expect(statSync(box.path(CONF)).uid).toBe(NOBODY);
  });

  test.skipIf(!IS_ROOT).each(["its own", "p2"])("inherits nothing from a self-updater's file with %s bytes", (text) => {
    const box = new Machine();
    box.release();
    chownSync(box.write({ planted: { text, mode: 0o700 } }).path("planted"), NOBODY, NOBODY);
    renameSync(box.path("planted"), box.path(PROGRAM));
    expect(box.run(["verify", ...box.system]).stdout).toBe(`edited ${box.path(PROGRAM)} (user 0 is now ${NOBODY})\n`);
    expect(box.release({ p: "p2" }).stderr).toContain("inherits no access");
    expect(statSync(box.path(PROGRAM))).toMatchObject({ uid: 0, gid: 0, mode: 0o100755 });
    box.rollback();
    expect([box.read(PROGRAM), statSync(box.path(PROGRAM)).uid]).toEqual([text, NOBODY]);
  });
});

test.skipIf(!IS_ROOT)("verify names a changed owner, which is no failure", () => {
  const box = new Machine();
  box.release({ access: `owner: "${NOBODY}"` });
  chownSync(box.path(PROGRAM), 7, 0);
  expect(JSON.parse(box.ok(["verify", ...box.system, "--json"]).stdout).findings).toEqual([
    {
      package: "foo",
      path: box.path(PROGRAM),
      problem: "owner-changed",
      uid: 7,
      expectedUid: 0,
      config: false,
      failure: false,
    },
  ]);
});

describe("a rollback", () => {
  test("gives back the administrator's mode, though the update shipped the same", () => {
    const box = new Machine();
    box.release();
    chmodSync(box.write({ [CONF]: "pw=none\n2\n3\n4\nmine\n" }).path(CONF), 0o600);
    chmodSync(box.path(PROGRAM), 0o770);
    box.release({ c: "0\npw=@PW@\n2\n3\n4\n", p: "p2", access: "mode: 600" }, "--merge-config");
    expect(box.rollback().stderr).not.toContain("warning");
    expect([box.modeOf(CONF), box.modeOf(PROGRAM)]).toEqual(["600", "770"]);
  });

  test("opens neither what was closed before the update, nor what was closed after it", () => {
    const box = new Machine();
    box.release();
    chmodSync(box.write({ [CONF]: "password" }).path(CONF), 0o600);
    box.release({ c: "new", p: "p2" }, "--update-config");
    chmodSync(box.path(CONF), 0o644);
    chmodSync(box.path(PROGRAM), 0o700);
    expect(box.rollback().stderr).toContain("was changed after the update");
    expect([box.read(CONF), box.modeOf(CONF), box.modeOf(PROGRAM)]).toEqual(["password", "600", "700"]);
  });

  test.skipIf(lacksAcls() || lacks("/usr/sbin/setcap"))("gives the old bytes their privileges back", () => {
    const box = new Machine();
    box.release();
    box.tool("chmod", "u+s", PROGRAM);
    box.tool("setcap", "cap_net_raw=ep", PROGRAM);
    box.release({ p: "p2" });
    box.rollback();
    expect(box.rollback().stderr).toContain("run: setcap");
    box.rollback();
    expect([box.modeOf(PROGRAM), box.tool("getcap", PROGRAM)]).toEqual(["4755", `${PROGRAM} cap_net_raw=ep\n`]);
  });

  test.skipIf(lacksAcls())("gives a directory its ACL back", () => {
    const box = new Machine({ "d/a": "a", "install.yml": spec("data: [d]") });
    box.install();
    box.tool("setfacl", "-m", `g::-,o::-,u:${NOBODY}:rx`, "prefix/share/foo");
    const before = box.tool("getfacl", "prefix/share/foo");
    box.release();
    box.rollback();
    expect(box.tool("getfacl", "prefix/share/foo")).toBe(before);
  });
});

describe.skipIf(!IS_ROOT)("what is derived from a file", () => {
  const SHIPPED = "hunter2\n";

  test("with a value from --set is private from the start, and still serves its installer", async () => {
    const box = new Machine();
    box.release({ c: "@PW@\n" }, "--set", "PW=hunter2");
    expect([box.showing("hunter2"), box.showing(await blake3(SHIPPED))]).toEqual([["etc/foo/c"], []]);
    expect(box.ok(["verify", ...box.system]).stdout).toBe("");
    expect(box.write({ [CONF]: "mine\n" }).run(["diff", ...box.system]).stdout).toContain("-hunter2\n+mine\n");
    box.write({ [CONF]: SHIPPED }).uninstall("foo");
    expect(box.exists("prefix")).toBe(false);
  });

  test("gives another user no checksum, and no false alarm", () => {
    const box = new Machine();
    const asUser = box.unprivileged();
    box.release({}, "--set", "PW=hunter2");
    const { files } = JSON.parse(box.ok(["files", "foo", ...box.system, "--json"], asUser).stdout);
    expect(files.map(({ checksum }) => checksum?.length)).toEqual([64, undefined]);
    expect(box.ok(["verify", ...box.system], asUser).stdout).toBe(`unreadable ${box.path(CONF)} (configuration)\n`);
  });

  test.for([
    ["chmod", "600", CONF],
    ["chmod", "750", "prefix/etc/foo"],
    ["setfacl", "-m", `u:${NOBODY}:-`, CONF],
    ["setfacl", "-m", `u:${NOBODY}:-`, "prefix/etc"],
  ])("is closed after %s %s %s, by a command on another package", async (words, { skip }) => {
    skip(words[0] === "setfacl" && lacksAcls());
    const box = new Machine();
    box.release({ c: SHIPPED });
    box.write({ [CONF]: "mine" }).release({ c: `${SHIPPED}more\n` });
    expect(box.showing("hunter2")).toHaveLength(3);
    box.tool(...words);
    const { stdout, stderr } = box.source({ "install.yml": spec({ bar: "libs: [p]" }) }).install();
    expect([stdout.includes("foo"), stderr]).toEqual([false, expect.stringContaining("files of foo")]);
    for (const text of ["hunter2", await blake3(SHIPPED), await blake3(`${SHIPPED}more\n`)])
      expect(box.showing(text)).toEqual([]);
    expect(box.run(["diff", "foo", ...box.system]).stdout).toContain("-hunter2\n+mine");
    box.rollback();
    expect([box.files("prefix/etc/foo"), box.showing("hunter2")]).toEqual([{ c: "mine" }, []]);
  });

  test("that a release with format 1 left open is closed by the first command, and still rolls back and merges", async () => {
    const box = new Machine();
    cpSync(`${REPO}/fixtures/formats/previous-1`, box.prefix, { recursive: true });
    for (const path of Object.keys(box.tree()).filter((each) => /\.(pkg|json)$/.test(each)))
      box.write({ [`prefix/${path}`]: box.read(`prefix/${path}`).replaceAll("/opt/sample", box.prefix) });
    box.tool("chmod", "-R", "a+rX", "prefix/var/rinstall/shipped", "prefix/var/rinstall/foo.pkg");
    box.tool("chmod", "700", "prefix/var/rinstall/previous/foo");
    box.tool("chmod", "600", CONF);
    expect(box.showing("2\n3\n4\nend")).toHaveLength(2);
    box.source({ p: "p", "install.yml": spec({ bar: "libs: [p]" }) }).install();
    expect([box.showing("2\n3\n4\nend"), box.showing(await blake3(box.read(CONF)))]).toEqual([[], []]);
    box.rollback();
    expect([box.read(CONF), box.modeOf(CONF)]).toEqual(["one\n2\n3\n4\nend\n", "600"]);
    box.write({ [CONF]: "one\n2\n3\n4\nmine\n" }).release({ c: "three\n2\n3\n4\nend\n" }, "--merge-config");
    expect(box.read(CONF)).toBe("three\n2\n3\n4\nmine\n");
  });
});

test("the sample of a record with private entries opens whole", () => {
  const box = new Machine();
  cpSync(`${REPO}/fixtures/formats/private-1`, box.prefix, { recursive: true });
  for (const path of Object.keys(box.tree()).filter((each) => /\.(pkg|json)$/.test(each)))
    box.write({ [`prefix/${path}`]: box.read(`prefix/${path}`).replaceAll("/opt/sample", box.prefix) });
  expect(box.ok(["diff", ...box.system]).stdout).toBe("");
  box.rollback();
  expect(box.files()).toEqual({ "bin/p": "p1", "etc/foo/c": "pw=sample\n" });
  box.uninstall("foo");
  expect(box.files()).toEqual({});
});
