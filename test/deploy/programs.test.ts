import { expect, test } from "vitest";
import { Repository } from "../../src/deploy/git.js";
import { runProgram } from "../../src/deploy/steps/run-program.js";
import { Sandbox } from "../support/sandbox.js";

const PLANTED = { text: "#!/bin/sh\n: > ran\n", mode: 0o755 };

test.each(["", ".", "/absent:"])("the PATH %o does not find the project's git or python3", async (PATH) => {
  const box = new Sandbox({ git: PLANTED, python3: PLANTED, ".git/": "" });
  await expect(Repository.at(box.project, { PATH })).rejects.toThrow("git is not on PATH");
  await expect(runProgram("python3", [], { cwd: box.project, env: { PATH } })).rejects.toThrow("not on PATH");
  expect(box.exists("project/ran")).toBe(false);
});
