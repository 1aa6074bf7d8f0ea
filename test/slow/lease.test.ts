import { expect, test } from "vitest";
import { currentLockOwner, ticketNameOf } from "../../src/apply/lock/ticket.js";
import { Sandbox, spec } from "../support/sandbox.js";

test("the lock of a process killed on another host is not stuck: its lease runs out", async () => {
  const ticket = `prefix/var/rinstall/${ticketNameOf({ ...currentLockOwner(), host: "far", boot: "0" })}`;
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") }).write({ [ticket]: "" });
  const { status, stderr } = await box.start(["install", ...box.system, "-y"]).done;
  expect([status, box.exists(ticket), box.read("prefix/bin/a")]).toEqual([0, false, "a"]);
  expect(stderr).toContain("on far");
});
