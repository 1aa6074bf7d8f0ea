import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

test("n and l are sections, but other endings with those letters are not", () => {
  const box = new Sandbox({ "a.n": "a", "b.l.gz": "b", "c.lua": "", "install.yml": spec("man: [a.n, b.l.gz]") });
  box.install();
  expect(box.files()).toEqual({ "share/man/mann/a.n": "a", "share/man/manl/b.l.gz": "b" });
  expect(box.source({ "install.yml": spec("man: [c.lua]") }).refusesInstall("-U")).toContain("has no section");
});

test("init proposes such a page, but not a lexer", () => {
  const box = new Sandbox({ "a.n": ".TH a n\n", "scan.l": "%%\n" });
  box.ok(["init", "-y"]);
  expect(box.read("project/install.yml")).toMatch(/man:\s+- a\.n\n#/);
});
