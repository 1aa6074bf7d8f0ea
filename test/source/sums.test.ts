import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { sumFor } from "../../src/source/sums.js";
import { Sandbox } from "../support/sandbox.js";

const PROGRAM = "#!/bin/sh\n";
const SUM = createHash("sha256").update(PROGRAM).digest("hex");
const OTHER = "0".repeat(64);
const signed = (text) =>
  `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n${text}\n-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n`;

test.each([
  [SUM.toUpperCase()],
  [`sha256:${SUM}\n`],
  [`${SUM}  -\n`],
  [`SHA2-256(stdin)= ${SUM}`],
  [`\uFEFF${SUM}  tool\r\n${OTHER}  my-tool\r\n${OTHER}  tool.sig\r\n`],
  [`# sums\n${OTHER}${OTHER}  tool\n${SUM} *./dist/tool\n${SUM}\ttool`],
  [`${SUM} *dist\\tool`],
  [`SHA512 (tool) = ${OTHER}${OTHER}\nSHA3-256 (tool) = ${OTHER}\nSHA256 (tool) = ${SUM}`],
  [`SHA256 (tool (1)) = ${SUM}`, "tool (1)"],
  [`\\${SUM}  a\\\\b\\nc`, "a\\b\nc"],
  [`${SUM}  e\u0301`, "é"],
  [`${OTHER}  tool\n${signed(`- ${SUM}  tool`)}${OTHER}  tool\n`.replaceAll("\n", "\r\n")],
])("finds the sum in %j", (text, name = "tool") => {
  expect(sumFor(text, name)).toBe(SUM);
});

test.each([
  ["", "no SHA-256"],
  [`${SUM}  other`, "no SHA-256"],
  [`${SUM}0  tool`, "no SHA-256"],
  [`${SUM}\n${OTHER}  other`, "no SHA-256"],
  [`${signed(`${OTHER}  other`)}${SUM}  tool`, "no SHA-256"],
  [`${SUM}  linux/tool\n${OTHER}  darwin/tool`, "differing SHA-256 sums"],
  [`${SUM}\n${OTHER}`, "differing SHA-256 sums"],
])("says that %j has %s", (text, problem) => {
  expect(() => sumFor(text, "tool", "SUMS")).toThrow(`SUMS has ${problem} for tool`);
});

const LIST = `${OTHER}  other\n${SUM}  tool\n`;
const release = () => new Sandbox({ tool: PROGRAM, SUMS: LIST, WRONG: `${OTHER}  tool\n`, FOREIGN: `${SUM}  other\n` });

test.each([`sha256:${SUM}`, `${SUM}  renamed`, LIST, "SUMS"])("install takes --sha256 %j", (typed) => {
  const box = release();
  box.install("tool", "--sha256", typed);
  expect(box.read("prefix/bin/tool")).toBe(PROGRAM);
});

test.each([
  ["WRONG", `is ${SUM}, not ${OTHER}`],
  ["FOREIGN", "FOREIGN has no SHA-256 for tool"],
])("install refuses --sha256 %s", (typed, message) => {
  expect(release().refusesInstall("tool", "--sha256", typed)).toContain(message);
});
