import { spawn } from "node:child_process";
import { readdirSync, readFileSync, utimesSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { transact } from "../../src/apply/apply.js";
import { currentLockOwner, ticketNameOf } from "../../src/apply/lock/ticket.js";
import { prepareInstall } from "../../src/verbs/install.js";
import { openSource } from "../../src/verbs/open.js";
import { COMMAND, Sandbox, spec, until } from "../support/sandbox.js";
import { cannotMount, lacks, PRIVATE_MOUNTS } from "../support/tools.js";

/** Runs a script with its own mounts. In it, `rinstall` is the command with the sandbox's flags. */
function withMounts(box, script) {
  const preamble =
    'set -e; rinstall() { "$NODE" "$COMMAND" "$@" --no-config --prefix "$PREFIX_DIR" -y; }; cd "$PROJECT"';
  const env = { NODE: process.execPath, COMMAND, PREFIX_DIR: box.prefix, PROJECT: box.project };
  const result = box.exec(["sh", "-c", `${preamble}\n${script}`], { through: PRIVATE_MOUNTS, env });
  expect(result.status, result.stderr).toBe(0);
  return result;
}

describe.skipIf(cannotMount())("on real mounts", () => {
  test.each([
    ["fills up", ""],
    ["is already full", "cat /dev/zero > ../prefix/filler || true"],
  ])("an update on a tmpfs that %s leaves the old version", (_name, fill) => {
    const box = new Sandbox({ a: "a1", b: "b1", "install.yml": spec("exe: [a, b]") }).write({ "prefix/": "" });
    const { stderr } = withMounts(
      box,
      `mount -t tmpfs -o size=256k none ../prefix; rinstall install; ${fill}
      cp -a ../prefix ../before; echo a2 > a; head -c 400000 /dev/zero > b
      if rinstall install --update; then exit 9; fi
      cp -a ../prefix ../after`,
    );
    expect(stderr).toMatch(/cannot write .*(bin\/b|journal): no space left on device/);
    expect(box.tree("after", { modes: true })).toEqual(box.tree("before", { modes: true }));
    expect(box.read("after/bin/a")).toBe("a1");
  });

  test("a prefix that spans two file systems is one transaction, and set-aside copies cross it", () => {
    const box = new Sandbox({ a: "a1", b: "b1", "install.yml": spec("libs: [a], exe: [b]") }).write({
      "prefix/bin/": "",
    });
    withMounts(
      box,
      `mount -t tmpfs -o size=128k none ../prefix/bin; printf mine > ../prefix/bin/b; chmod 640 ../prefix/bin/b
      cp -a ../prefix ../original; rinstall install --force; cp -a ../prefix ../before
      echo a2 > a; head -c 400000 /dev/zero > b; if rinstall install --update; then exit 9; fi; cp -a ../prefix ../after
      printf b2 > b; rinstall install --update; cp -a ../prefix ../updated
      rinstall uninstall foo; cp -a ../prefix ../final`,
    );
    expect(box.tree("after")).toEqual(box.tree("before"));
    expect(box.files("updated")).toEqual({ "bin/b": "b2", "lib/a": "a2\n" });
    expect(box.tree("final", { modes: true })).toEqual(box.tree("original", { modes: true }));
  });

  test("a read-only file system is refused before anything is written", () => {
    const box = new Sandbox({ a: "a", "install.yml": spec("libs: [a], exe: [a]") }).write({ "prefix/bin/": "" });
    const { stderr } = withMounts(box, "mount -t tmpfs -o ro none ../prefix/bin; if rinstall install; then exit 9; fi");
    expect(stderr).toMatch(/cannot write to .*bin: .*read-only/);
    expect(box.tree()).toEqual({ "bin/": "" });
  });

  test("a system install reads /etc/rinstall.yml", () => {
    const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
    box.write({ "etc/rinstall.yml": `prefix: ${box.prefix}\n` });
    const { stdout } = withMounts(box, 'mount --bind ../etc /etc; "$NODE" "$COMMAND" install --system');
    expect(stdout).toContain(`Would install a -> ${box.prefix}/bin/a`);
  });
});

test.skipIf(process.platform !== "linux" || lacks("/bin/dash"))(
  "a running program is replaced, and keeps running",
  async () => {
    const box = new Sandbox({ prog: readFileSync("/bin/dash"), "install.yml": spec("exe: [prog]") });
    box.install();
    const running = spawn(box.path("prefix/bin/prog"), ["-c", "read line; exit 7"]);
    onTestFinished(() => void running.kill());
    box.source({ prog: "#!/bin/sh\necho new\n" }).install("-U");
    expect(box.exec([box.path("prefix/bin/prog")]).stdout).toBe("new\n");
    running.stdin.end("\n");
    expect(await new Promise((done) => running.on("close", done))).toBe(7);
  },
);

test.each([1, 2, 3])("of six installs that race for one path, one wins and five fail cleanly (round %i)", async () => {
  const names = ["a", "b", "c", "d", "e", "f"];
  const box = new Sandbox({
    "install.yml": spec(
      Object.fromEntries(names.map((name) => [name, `libs: [${name}], exe: [{src: ${name}, dst: x}]`])),
    ),
  });
  box.source(Object.fromEntries(names.map((name) => [name, name])));
  const results = await Promise.all(names.map((name) => box.start(["install", ...box.system, "-y", "-p", name]).done));
  const winner = names[results.findIndex(({ status }) => status === 0)];
  expect(results.map(({ status }) => status).sort()).toEqual([0, 1, 1, 1, 1, 1]);
  for (const { status, stderr } of results) if (status) expect(stderr).toContain(`belongs to the package ${winner}`);
  expect(box.files()).toEqual({ "bin/x": winner, [`lib/${winner}`]: winner });
  expect(readdirSync(box.path("prefix/var/rinstall"))).toEqual([`${winner}.pkg`]);
  expect(readdirSync(box.root).sort()).toEqual(["home", "prefix", "project"]);
});

describe("the lock", () => {
  function lockedBy(changes) {
    const ticket = `prefix/var/rinstall/${ticketNameOf({ ...currentLockOwner(), ...changes })}`;
    return { ticket, box: new Sandbox({ a: "a", "install.yml": spec("exe: [a]") }).write({ [ticket]: "" }) };
  }

  test.each([
    ["a living process", {}],
    ["another host, whatever its process id means here", { host: "far", boot: "0", pid: 4_000_000 }],
  ])("is waited for when held by %s, and the plan is made afterwards", async (_name, holder) => {
    const { box, ticket } = lockedBy(holder);
    const { output, done } = box.start(["install", ...box.system, "-y"]);
    await until(() => output.stderr.includes(`Waiting for another rinstall: process ${holder.pid ?? process.pid}`));
    box.write({ "prefix/bin/a": "appeared" }).write({ [ticket]: null });
    expect(await done).toMatchObject({ status: 1, stderr: expect.stringContaining("belongs to no package") });
  });

  test.skipIf(process.platform !== "linux").each([
    ["whose id was reused", { started: "1" }],
    ["from before a reboot", { boot: "0" }],
  ])("of a process %s is taken over at once", (_name, holder) => {
    const { box, ticket } = lockedBy(holder);
    utimesSync(box.path(ticket), 1, 1);
    expect(box.install().stderr).toBe("");
    expect(box.exists(ticket)).toBe(false);
  });

  test("can be given up on with Ctrl-C", async () => {
    const { box } = lockedBy({});
    const { child, output, done } = box.start(["install", ...box.system, "-y"]);
    await until(() => output.stderr.includes("Waiting"));
    child.kill("SIGINT");
    expect([(await done).status, box.files()]).toEqual([130, {}]);
  });
});

test.each([
  ["edited", "prefix/bin/a"],
  ["created", "prefix/bin/b"],
])("a file that is %s while the new version is being staged stops the command", async (_name, path) => {
  const box = new Sandbox({ a: "1", b: "1", c: "1", "install.yml": spec("exe: [c, a]") });
  box.install();
  box.source({ a: "2", c: "2", "install.yml": spec("exe: [c, a, b]") });
  const options = { cwd: box.project, env: {}, update: true, config: false, directories: { prefix: box.prefix } };
  const planner = await prepareInstall(await openSource(options), options);
  const onProgress = ({ phase }) => phase === "flushing" && box.write({ [path]: "just now" });
  await expect(transact(planner, { onProgress })).rejects.toThrow("changed after the plan");
  expect(box.files()).toEqual({ "bin/a": "1", "bin/c": "1", [path.slice("prefix/".length)]: "just now" });
});

test("many files and directories, which are deleted side by side, all go but for a stranger's", () => {
  const files = Object.fromEntries(Array.from({ length: 140 }, (_, n) => [`d/${n % 70}/deep/${n}`, "x"]));
  const box = new Sandbox({ ...files, "install.yml": spec("data: [d]") });
  box.install();
  box.write({ "prefix/share/foo/3/mine": "mine" }).uninstall("foo");
  expect(Object.keys(box.tree())).toEqual(["share/", "share/foo/", "share/foo/3/", "share/foo/3/mine"]);
});
