// Stops the command at each rename and unlink, shuts the file system down without flushing it, and recovers.
import { renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { admin, cannotMountImages, mount } from "../support/mounts.js";
import { scenario } from "../support/scenarios.js";
import { breakAt, stateOf, traceOf } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

const MAKERS = { ext4: ["32M", "mkfs.ext4", "-qF"], xfs: ["300M", "mkfs.xfs", "-qf"] };

/** Moves the scenario's area onto an image. */
function onImage(type, name) {
  const { box, words, recovery } = scenario(name);
  const [image, area, start] = ["image", "area", "start"].map((path) => box.path(path));
  const [size, ...make] = MAKERS[type];
  admin("cp", "-a", area, start);
  admin("truncate", "-s", size, image);
  admin(...make, image);
  mount("-o", "loop", image, area);
  const reset = () => {
    rmSync(box.prefix, { recursive: true, force: true });
    admin("cp", "-a", `${start}/.`, area);
    admin("sync", "-f", area);
  };
  /** With `-f` the names reach the disk but the content does not, as after one of the file system's own commits. */
  const cutPower = (shutdown) => {
    admin("xfs_io", "-x", "-c", shutdown, area);
    admin("umount", area);
    // A mount namespace that someone made meanwhile holds on to the dead file system, and mount would give it back.
    if (admin("losetup", "-j", image) !== "") {
      admin("cp", image, `${image}.copy`);
      renameSync(`${image}.copy`, image);
    }
    admin("mount", "-o", type === "xfs" ? "loop,nouuid" : "loop", image, area);
  };
  reset();
  const old = stateOf(box);
  const calls = traceOf(box, words).filter(({ name }) => /^(rename|unlink)/.test(name));
  return { box, words, recovery, reset, cutPower, calls, states: { old, new: stateOf(box) } };
}

describe.skipIf(cannotTrace() || cannotMountImages("/usr/sbin/xfs_io", "/usr/sbin/mkfs.ext4"))("a power cut", () => {
  describe.each(Object.keys(MAKERS))("on %s", (type) => {
    test.each([
      ["first install", "shutdown -f"],
      ["update", "shutdown"],
      ["update", "shutdown -f"],
      ["uninstall", "shutdown"],
    ])("during %s (%s) ends in the old or the new tree", (name, shutdown) => {
      const { box, words, recovery, reset, cutPower, calls, states } = onImage(type, name);
      const outcomes = { old: 0, new: 0 };
      for (const call of calls) {
        reset();
        const label = `${call.name} #${call.number} ${call.paths.join(" ")}`;
        expect(breakAt(box, words, call, "kill").wasHit, label).toBe(true);
        cutPower(shutdown);
        expect(box.ok(recovery).stderr, label).toBe("");
        const outcome = JSON.stringify(stateOf(box)) === JSON.stringify(states.new) ? "new" : "old";
        expect(stateOf(box), label).toEqual(states[outcome]);
        outcomes[outcome]++;
      }
      console.log(`${type}, ${name}, ${shutdown}: ${outcomes.old} old, ${outcomes.new} new`);
      expect(Math.min(outcomes.old, outcomes.new)).toBeGreaterThan(0);
    });

    test("just after an update keeps it, but loses it with --no-sync", () => {
      const { box, words, recovery, reset, cutPower, states } = onImage(type, "update");
      const after = (...flags) => {
        reset();
        // The cut can bring its ticket back, so its process must have ended.
        box.ok([...words, ...flags], { fresh: true });
        cutPower("shutdown");
        box.run(recovery);
        return stateOf(box);
      };
      expect(after()).toEqual(states.new);
      expect(after("--no-sync")).not.toEqual(states.new);
    });
  });
});
