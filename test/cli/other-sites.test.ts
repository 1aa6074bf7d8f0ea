import { expect, test } from "vitest";
import { COMMAND, Sandbox } from "../support/sandbox.js";

const project = () => new Sandbox({ "install.yml": "rinstall: 0.2.0\npkgs:\n  tool:\n    exe: [tool]\n", tool: "one" });

test.each([
  ["update", "install --update"],
  ["outdated", "upgrade"],
  ["remove", "uninstall"],
  ["rm", "uninstall"],
])("another tool's command %s points to %s", (word, ours) => {
  expect(project().exec([process.execPath, COMMAND, word, "tool"]).stderr).toContain(`use "rinstall ${ours}"`);
});

test("files in the way lead to the package's record under another prefix, and the command given works", () => {
  const box = project();
  const rinstall = (...words) => box.exec([process.execPath, COMMAND, "install", "--no-config", ...words]);
  const prefix = ["--prefix", `${box.env.HOME}/.local`];
  expect(rinstall(...prefix, "-y").status).toBe(0);
  const refused = rinstall("--user", "--update");
  expect(refused.status).toBe(1);
  expect(refused.stderr).toContain(`update it with ${prefix.join(" ")} --update\n`);
  expect(rinstall(...prefix, "--update").status).toBe(0);
});
