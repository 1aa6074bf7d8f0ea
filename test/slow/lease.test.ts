import { utimesSync } from "node:fs";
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

/** A ticket as a system without /proc writes it, whose process id is that of a living process. */
function withReusedId() {
  const ticket = `prefix/var/rinstall/${ticketNameOf({ ...currentLockOwner(), started: "", namespace: "", boot: "" })}`;
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") }).write({
    [ticket]: "",
    "no-proc.cjs": `const fs = require("fs");
      for (const name of ["readFileSync", "readlinkSync"]) {
        const real = fs[name];
        fs[name] = (path, ...rest) => real(String(path).startsWith("/proc/") ? __filename + ".absent" : path, ...rest);
      }`,
  });
  box.env.NODE_OPTIONS = `--require ${box.path("no-proc.cjs")}`;
  return { box, ticket };
}

test("without /proc, a ticket is held while it is touched, and falls once it is not, though its id lives", async () => {
  const { box, ticket } = withReusedId();
  let seconds = 1;
  const touch = () => utimesSync(box.path(ticket), 1, seconds++);
  touch();
  const { done } = box.start(["install", ...box.system, "-y"]);
  while (seconds < 14) {
    await new Promise((resume) => setTimeout(resume, 1000));
    touch();
  }
  expect(box.exists("prefix/bin/a")).toBe(false);
  expect([(await done).status, box.exists(ticket), box.read("prefix/bin/a")]).toEqual([0, false, "a"]);
});
