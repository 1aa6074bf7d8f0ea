import { describe, expect, test } from "vitest";
import { transact } from "../../src/apply/apply.js";
import { prepareUninstall } from "../../src/verbs/uninstall.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { breakAt, traceOf } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

/** Enough of both for files and directories to be deleted side by side. */
const FILES = Object.fromEntries(Array.from({ length: 140 }, (_, n) => [`d/sub/${n % 70}/${n}`, `file ${n}`]));

function installed() {
  const box = new Sandbox({ ...FILES, "d/sub/empty/": "", "d/top": "top", "install.yml": spec("data: [d]") });
  box.write({ "prefix/share/other": "other" }).install();
  return { box, words: ["uninstall", "foo", ...box.system, "-y"] };
}

/** Uninstalls, and writes `files` once the transaction has listed what goes. */
async function uninstallWhileWriting(box, files) {
  const planner = await prepareUninstall(["foo"], {
    cwd: box.project,
    env: {},
    config: false,
    directories: { prefix: box.prefix },
  });
  await transact(planner, { onProgress: ({ phase }) => phase === "flushing" && box.write(files, "prefix/share/foo") });
}

describe("a directory that loses all its files", () => {
  test.skipIf(cannotTrace())("leaves with one rename, inside a directory of the package", () => {
    const { box, words } = installed();
    const renames = traceOf(box, words, "prefix/share").filter(({ name }) => name.startsWith("rename"));
    const directory = box.path("prefix/share/foo");
    expect(renames.map(({ paths }) => paths[0]).sort()).toEqual([`${directory}/sub`, `${directory}/top`]);
    expect(box.tree()).toEqual({ "share/": "", "share/other": "other" });
  });

  test("stays if it holds a stranger", () => {
    const { box } = installed();
    box.write({ "prefix/share/foo/sub/3/mine": "mine" }).uninstall("foo");
    expect(Object.keys(box.tree("prefix/share/foo"))).toEqual(["sub/", "sub/3/", "sub/3/mine"]);
  });

  test("gives back what came into it at the last moment", async () => {
    const { box } = installed();
    await uninstallWhileWriting(box, { "sub/3/mine": "mine" });
    expect(box.tree("prefix/share/foo")).toEqual({ "sub/": "", "sub/3/": "", "sub/3/mine": "mine" });
  });

  test("comes back whole if a file was edited at the last moment", async () => {
    const { box } = installed();
    const before = box.tree();
    await expect(uninstallWhileWriting(box, { "sub/3/3": "just now" })).rejects.toThrow(
      "share/foo/sub/3/3 changed after the plan",
    );
    expect(box.tree()).toEqual({ ...before, "share/foo/sub/3/3": "just now" });
  });

  test.skipIf(cannotTrace())("is merged with what a user put in its place after a crash", () => {
    const { box, words } = installed();
    const commit = traceOf(box, words, "prefix").find(({ paths }) => paths.at(-1).endsWith("journal.committed"));
    box.install();
    const before = box.files();
    breakAt(box, words, commit, "kill");
    expect(box.exists("prefix/share/foo/sub")).toBe(false);
    box.write({ "prefix/share/foo/sub/3/mine": "mine" }).ok(["recover", ...box.system, "-y"]);
    expect(box.files()).toEqual({ ...before, "share/foo/sub/3/mine": "mine" });
  });
});
