import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { applyPlan, loadProject, planInstall, planUninstall, RinstallError } from "../src/index.js";
import { REPO, Sandbox, spec } from "./support/sandbox.js";

function site() {
  const box = new Sandbox({ a: "1", "install.yml": spec("exe: [a]") });
  return { box, options: { directories: { prefix: box.prefix }, config: false, env: box.env } };
}

test("load, plan and apply, from a directory and from an archive", async () => {
  const { box, options } = site();
  const plan = await planInstall(await loadProject(box.project), options);
  expect(box.exists("prefix")).toBe(false);
  expect(await applyPlan(plan)).toEqual({ changed: true, warnings: [] });
  box.ok(["tarball", "--tarball-name", "x"]);
  expect(
    (await applyPlan(await planInstall(await loadProject(box.path("project/x.tar.gz")), { ...options, update: true })))
      .changed,
  ).toBe(false);
  await applyPlan(await planUninstall(["foo"], options));
  expect(box.exists("prefix")).toBe(false);
});

test("a plan that no longer holds is refused", async () => {
  const { box, options } = site();
  box.install();
  const plan = await planUninstall(["foo"], options);
  box.write({ "prefix/bin/a": "edited since" });
  await expect(applyPlan(plan)).rejects.toMatchObject({ code: "changed-meanwhile" });
  await expect(applyPlan({ ...plan })).rejects.toBeInstanceOf(RinstallError);
  expect(box.read("prefix/bin/a")).toBe("edited since");
});

test("an aborted signal, a mistyped variable and an empty destdir change nothing", async () => {
  const { box, options } = site();
  const project = await loadProject(box.project);
  await expect(applyPlan(await planInstall(project, options), { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: "interrupted",
  });
  await expect(planInstall(project, { ...options, directories: { prefx: box.prefix } })).rejects.toThrow("prefx");
  await expect(planInstall(project, { ...options, destdir: "" })).rejects.toThrow("empty");
  expect(box.exists("prefix")).toBe(false);
});

test("the built package exports what it promises, to import and to require", () => {
  const box = new Sandbox({ "node_modules/rinstall": { link: REPO } });
  const promised = {
    rinstall: [
      "RinstallError",
      "applyPlan",
      "checkUpgrades",
      "listPackages",
      "loadProject",
      "planInstall",
      "planRollback",
      "planUninstall",
      "recover",
      "verifyPackages",
    ],
    "rinstall/env": ["RinstallError", "getenv", "init", "loadStack", "revert"],
    "rinstall/dirs": ["RinstallError", "standardDirectories", "standardFiles"],
  };
  for (const [entry, names] of Object.entries(promised)) {
    const script = `import("${entry}").then((m) => console.log(JSON.stringify([m, require("${entry}")].map((e) => Object.keys(e).filter((k) => !/^(default|module.exports)$/.test(k)).sort()))))`;
    expect(JSON.parse(box.exec([process.execPath, "-e", script]).stdout)).toEqual([names, names]);
  }
});

test.each(["library", "standard-directories", "env"])(
  "the example in docs/%s.md passes the type checker, and prints what the page says",
  (page) => {
    const [, code, output] = /```js\n([\s\S]*?)```[\s\S]*?```text\n([\s\S]*?)```/.exec(
      readFileSync(`${REPO}/docs/${page}.md`, "utf8"),
    );
    const box = new Sandbox({
      "node_modules/rinstall": { link: REPO },
      fixtures: { link: `${REPO}/fixtures` },
      "example.mjs": code,
      "example.mts": code,
    });
    const checked = box.exec([
      process.execPath,
      `${REPO}/node_modules/typescript/bin/tsc`,
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "example.mts",
    ]);
    expect([checked.status, checked.stdout]).toEqual([0, ""]);
    const { stdout, stderr } = box.exec([process.execPath, "example.mjs"]);
    expect(stdout.replaceAll(box.home, "/home/me") + stderr).toBe(output);
  },
);
