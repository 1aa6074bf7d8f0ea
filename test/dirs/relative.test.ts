import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const FILES = { a: "a", "install.yml": spec("exe: [a]") };
const INSTALL = ["install", "--no-config", "-y", "--no-sync"];

test("a flag that starts with ./ or ../ is from the working directory, whatever that is called", () => {
  const box = new Sandbox().write(FILES, "@odd@");
  const options = { cwd: box.path("@odd@") };
  box.ok([...INSTALL, "--prefix", "../prefix", "--bindir", "./out"], options);
  expect([box.read("@odd@/out/a"), box.exists("prefix/var/rinstall/foo.pkg")]).toEqual(["a", true]);
  box.ok(["uninstall", "--no-config", "--prefix", "../prefix", "-y", "foo"], options);
  expect(box.exists("@odd@/out/a")).toBe(false);
});

test("it is refused under a destdir, as is a bare name, and is under the home in a user install", () => {
  const box = new Sandbox(FILES);
  expect(box.refuses([...INSTALL, "--prefix", "./out"], { env: { DESTDIR: box.path("stage") } })).toContain("absolute");
  expect(box.refuses([...INSTALL, "--prefix", "out"])).toContain("absolute");
  box.ok([...INSTALL, "--user", "--bindir", "./out"]);
  expect(box.read("home/out/a")).toBe("a");
});
