import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hunksOf } from "../../src/inspect/unified-diff.js";
import { commandLineOf } from "../../src/os/printable.js";
import { runsOf } from "../support/cases.js";
import { COMMAND, Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const RUNS = runsOf(100);
const latin1 = (text) => Buffer.from(text, "latin1");

function edited(bytes) {
  const box = new Sandbox({ é: "name=old\n", "install.yml": spec("config: [é]") });
  box.install();
  const path = box.write({ "prefix/etc/foo/é": bytes }).path("prefix/etc/foo/é");
  const start = `--- ${path} (shipped)\n+++ ${path}\n@@ -1,1 +1,1 @@\n-name=old\n+`;
  return { box, start, patch: Buffer.concat([Buffer.from(start), bytes]), words: ["diff", ...box.system] };
}

test("a pipe gets the file's very bytes", () => {
  const { box, patch, words } = edited(latin1("name=J\xf6rg\x1b[2J\x9b\r\n"));
  expect(box.run(words, { encoding: "latin1" }).stdout).toBe(patch.toString("latin1"));
});

test.skipIf(lacks("script") || process.platform !== "linux")("a terminal gets no control character", () => {
  const { box, words } = edited(latin1("name=J\xf6rg\x1b[2J\x9b\n"));
  const line = commandLineOf([process.execPath, COMMAND, ...words]);
  const { stdout } = box.exec(["script", "-qc", line, "/dev/null"], { env: { NO_COLOR: "1" } });
  expect(stdout).toContain("+name=Jörg\\x1b[2J\\x9b\r\n");
});

test.each(["utf8", "latin1"])("--json gives %s as text, and what is not UTF-8 in base64 too", (encoding) => {
  const { box, start, patch, words } = edited(Buffer.from("name=Jörg\n", encoding));
  const [difference] = JSON.parse(box.run([...words, "--json"]).stdout).differences;
  expect(difference.patch).toBe(`${start}name=Jörg\n`);
  expect(difference.patchBase64).toBe(encoding === "utf8" ? undefined : patch.toString("base64"));
});

test.skipIf(lacks("patch"))("patch makes the one text of the other, with no fuzz and no offset", () => {
  const box = new Sandbox();
  const unit = fc.constantFrom("a\n", "a\n", "a\n", "b\n", "\n", "\xf6\r\n", "c", "-- d\n");
  const text = fc.array(unit, { maxLength: 40, size: "max" });
  const property = fc.property(text, fc.array(fc.tuple(fc.nat(40), fc.nat(3), unit)), (lines, edits) => {
    const before = latin1(lines.join(""));
    const after = latin1(edits.reduce((all, edit) => all.toSpliced(...edit), lines).join(""));
    fc.pre(!before.equals(after));
    const input = Buffer.concat([Buffer.from("--- f\n+++ f\n"), hunksOf(before, after)]);
    const { stdout } = box.source({ f: before }).exec(["patch", "--binary", "--fuzz=0", "f"], { input });
    expect([stdout, readFileSync(box.path("project/f"))]).toEqual(["patching file f\n", after]);
  });
  fc.assert(property, RUNS);
});
