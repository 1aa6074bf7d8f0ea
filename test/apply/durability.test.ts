import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";
import { scenario } from "../support/scenarios.js";
import { breakAt, checkpoint, stateOf, traceOf } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

const isBookkeeping = ({ paths }) => /\/(lock\.[^/]*|\.rinstall-made-\w+|journal(\.committed)?)$/.test(paths.at(-1));
const isRename = ({ name }) => name.startsWith("rename");

/** Whether `path` is flushed between two positions of the trace. */
function isFlushed(calls, path, from, to) {
  return calls.slice(from, to).some(({ name, paths }) => name === "syncfs" || (name === "fsync" && paths[0] === path));
}

function expectPowerLossOrder(calls, state) {
  const journal = `${state}/journal`;
  const begun = calls.findIndex(({ paths }) => paths[0] === journal);
  const isChange = (call, index) => index > begun && !isBookkeeping(call) && !call.name.includes("sync");
  const firstChange = calls.findIndex(isChange);
  const firstRename = calls.findIndex(isRename);
  const commit = calls.findIndex(({ paths }) => paths.at(-1) === `${journal}.committed`);
  const end = calls.findIndex(({ name, paths }) => name.startsWith("unlink") && paths[0] === `${journal}.committed`);
  expect([begun, firstChange, firstRename, commit, end]).toSatisfy((order) =>
    order.every((at, index) => at > (order[index - 1] ?? -1)),
  );

  for (const { paths } of calls.slice(0, begun).filter((call) => !isBookkeeping(call)))
    expect(`${state}/`).toContain(`${paths[0]}/`);
  expect(isFlushed(calls, journal, begun, firstChange) && isFlushed(calls, state, begun, firstChange)).toBe(true);
  expect(
    isFlushed(calls, state, commit, calls.findIndex((call, index) => index > commit && isChange(call, index)) >>> 0),
  ).toBe(true);
  const removed = calls.filter(({ name }) => name === "rmdir").map(({ paths }) => paths[0]);
  calls.slice(0, end).forEach(({ name, paths }, index) => {
    if (index < begun || index === commit || /sync|chmod|chown/.test(name)) return;
    // Content, the journal and new names before any rename; renames before the commit; the rest before the journal goes.
    const deadline = index < firstRename ? firstRename : index < commit ? commit : end;
    const path = name === "write" ? paths[0] : dirname(paths.at(-1));
    const isGone = removed.includes(path) || /to-file|\.out/.test(path);
    expect(isGone || isFlushed(calls, path, index, deadline), `${name} ${paths}`).toBe(true);
  });
}

describe.skipIf(cannotTrace())("on the system-call trace", () => {
  test.each(["first install", "update", "uninstall"])("%s flushes in the order that a power cut needs", (name) => {
    const { box, words } = scenario(name);
    expectPowerLossOrder(traceOf(box, words), `${box.prefix}/var/rinstall`);
  });

  test("so does a large install, which flushes the file system at once", () => {
    const box = new Sandbox({
      "install.yml": spec("data: [d]"),
      ...Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`d/${n}`, "x"])),
    });
    const calls = traceOf(box, ["install", ...box.system, "-y"], "prefix");
    expectPowerLossOrder(calls, `${box.prefix}/var/rinstall`);
    expect(calls.filter(({ name }) => name === "syncfs")).toHaveLength(1);
  });

  test("--no-sync flushes nothing, and a dry run changes nothing", () => {
    const { box, words } = scenario("update");
    expect(
      traceOf(
        box,
        words.filter((word) => word !== "-y"),
        ".",
      ),
    ).toEqual([]);
    expect(traceOf(box, [...words, "--no-sync"]).filter(({ name }) => name.includes("sync"))).toEqual([]);
  });

  test("where hard links are refused, an update still goes through", () => {
    const { box, words } = scenario("update");
    const reset = checkpoint(box, "before");
    const { name } = traceOf(box, words).find((call) => call.name.startsWith("link"));
    const expected = stateOf(box);
    reset();
    expect(breakAt(box, words, { name, number: "1+" }, "EPERM").status).toBe(0);
    expect(stateOf(box)).toEqual(expected);
  });

  describe("after a kill just before the commit", () => {
    function crashed() {
      const { box, words, recovery } = scenario("update");
      const reset = checkpoint(box, "before");
      const old = stateOf(box);
      const commit = traceOf(box, words).find(({ paths }) => paths.at(-1).endsWith("journal.committed"));
      const updated = stateOf(box);
      reset();
      breakAt(box, words, commit, "kill");
      return { box, words, recovery, old, updated };
    }

    test("read-only commands say that recovery is pending, and the next change recovers first", () => {
      const { box, words, updated } = crashed();
      const torn = stateOf(box);
      expect(box.run(["install", ...box.system, "-U"]).stderr).toContain("recovery is pending");
      expect(box.ok(["recover", ...box.system]).stdout).toContain("Would undo");
      expect(stateOf(box)).toEqual(torn);
      expect(box.ok(words).stderr).toContain("undone first");
      expect(stateOf(box)).toEqual(updated);
      expect(box.ok(["recover", ...box.system, "-y"]).stdout).toContain("Nothing to recover");
    });

    test("recovery keeps what the user wrote in the meantime", () => {
      const { box, recovery } = crashed();
      const written = {
        "etc/foo/plain": "late edit",
        "share/foo/added/deep/w": "late too",
        "share/foo/added/mine": "late file",
      };
      const { stderr } = box.write(written, box.prefix).ok(recovery);
      expect(box.files(box.prefix)).toMatchObject({ ...written, "bin/prog": "prog 1", "share/foo/edited": "my edit" });
      expect(box.read(/the earlier file is now (.*)/.exec(stderr)[1])).toBe("plain 1");
    });
  });
});

test.each([
  ['{"format":2}\n', "newer rinstall"],
  ["garbage\n", "is damaged"],
  ['{"format":1,"directory":"/elsewhere","id":"x","units":[],"emptied":[]}\n', "was written at /elsewhere"],
])("the journal %j is refused and kept", (text, message) => {
  const box = new Sandbox({ "install.yml": spec("") }).write({ "prefix/var/rinstall/journal": text });
  expect(box.refusesInstall()).toContain(message);
});
