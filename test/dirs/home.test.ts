import { chownSync } from "node:fs";
import { expect, test } from "vitest";
import { loadProject, planInstall } from "../../src/index.js";
import { IS_ROOT, NOBODY, Sandbox, spec } from "../support/sandbox.js";

const FILES = { a: "a", "install.yml": spec("exe: [a]") };
const SUDO = { SUDO_UID: `${NOBODY}` };
const INSTALL = ["install", "--user", "-y", "--no-sync"];
const asRoot = test.skipIf(!IS_ROOT);

function inAnothersHome() {
  const box = new Sandbox(FILES);
  chownSync(box.home, NOBODY, NOBODY);
  return box;
}

asRoot.each([
  ["sudo", SUDO],
  ["doas", { DOAS_USER: "nobody" }],
  ["pkexec", { PKEXEC_UID: `${NOBODY}` }],
])("under %s, no command changes another user's home", async (tool, env) => {
  const box = inAnothersHome();
  for (const words of [["install"], ["uninstall", "foo"], ["recover"]])
    expect(box.refuses([...words, "--user", "-y"], { env, status: 2 })).toContain(`run it without ${tool}`);
  const plan = planInstall(await loadProject(box.project), { scope: "user", env: { ...box.env, ...env } });
  await expect(plan).rejects.toThrow(`--user under ${tool}`);
});

asRoot("under sudo, reading, staging, a system install and root's own home are fine", () => {
  const box = inAnothersHome();
  box.write({ "roots/": "" });
  const stderr = [
    box.ok(["list", "--user"], { env: SUDO }),
    box.ok([...INSTALL, "--destdir", box.path("stage")], { env: SUDO }),
    box.ok(["install", ...box.system, "-y"], { env: SUDO }),
    box.ok(INSTALL, { env: { ...SUDO, HOME: box.path("roots") } }),
  ].map((result) => result.stderr);
  expect(stderr.join("")).not.toContain("belongs to");
  expect([box.tree("home"), box.read("roots/.local/bin/a")]).toEqual([{}, "a"]);
});

asRoot("another user's home without sudo, or their XDG directory, is a warning", async () => {
  const box = inAnothersHome().write({ "roots/": "" });
  const env = { ...SUDO, HOME: box.path("roots"), XDG_CONFIG_HOME: `${box.home}/.config` };
  expect(box.ok(["install", "--user"], { env }).stderr).toContain(`${box.home}/.config belongs to user ${NOBODY}`);
  const { warnings } = await planInstall(await loadProject(box.project), { scope: "user", env: box.env });
  expect(warnings.join()).toContain(`${box.home} belongs to user ${NOBODY}`);
  expect(box.ok(INSTALL).stderr).toContain(`${box.home} belongs to user ${NOBODY}`);
});

test("a ~ that no shell expanded in the destdir is the home directory", () => {
  const box = new Sandbox(FILES);
  const words = ["install", "--packaging", "--no-config", "--prefix", "/usr", "-y"];
  box.ok(words, { env: { DESTDIR: "~/one" } });
  box.ok([...words, "--destdir=~"]);
  expect(box.files("home")).toEqual({ "one/usr/bin/a": "a", "usr/bin/a": "a" });
  expect(box.refuses([...words, "--destdir=~other/stage"], { status: 2 })).toContain("./~other/stage");
});
