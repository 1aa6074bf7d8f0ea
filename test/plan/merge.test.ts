import fc from "fast-check";
import { expect, test } from "vitest";
import { mergeLines } from "../../src/plan/merge/merge-lines.js";
import { runsOf } from "../support/cases.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const RUNS = runsOf(300);
const merged = (...texts) => mergeLines(...texts.map((text) => Buffer.from(text, "latin1"))).toString("latin1");
/** One line for each character. */
const lines = (letters) => letters.replace(/./g, "$&\n");
const host = (name, port = 22) => `[[host]]\nname=${name}\nport=${port}\nenabled=true\n\n`;
const hosts = (count, port) => Array.from({ length: count }, (_, index) => host(`h${index}`, port?.(index))).join("");

test.each([
  ["separate changes", "Abcde", "abcde", "abcdE", "AbcdE"],
  ["the same change twice", "aXcdE", "abcde", "aXcde", "aXcdE"],
  ["a removal and an addition", "acde", "abcde", "abcdef", "acdef"],
  ["a change within a run", "axxYxxb", "axxxxxb", "axxxxxB", "axxYxxB"],
  ["an empty original", "a", "", "", "a"],
])("merges %s", (_name, ours, base, theirs, result) => {
  expect(merged(lines(ours), lines(base), lines(theirs))).toBe(lines(result));
});

test.each([
  ["the same line", "aXc", "abc", "aYc"],
  ["neighbouring lines", "aXcd", "abcd", "abYd"],
  ["additions at one place", "abX", "ab", "abY"],
  ["a removed line that might be the changed one", "axxxxb", "axxxxxb", "axYxxxb"],
  ["an addition that might be the other side's too", "axyxyxyb", "axyxyb", "Axyxyxyb"],
])("changes to %s clash", (_name, ours, base, theirs) => {
  expect(merged(lines(ours), lines(base), lines(theirs))).toBe("clash");
});

test("keeps bytes and line ends", () => {
  expect(merged("J\xf6rg\r\nb\r\nc", "a\r\nb\r\nc", "a\r\nb\r\n\xff")).toBe("J\xf6rg\r\nb\r\n\xff");
});

test("a setting stays in its section when the package drops one and adds another", () => {
  const [base, ours] = [host("a") + host("b") + host("c"), host("a") + host("b", 2222) + host("c")];
  expect(merged(ours, base, host("b") + host("c") + host("d"))).toBe(host("b", 2222) + host("c") + host("d"));
});

test("the result is what both sides meant, or a clash", () => {
  const edit = fc.constantFrom("keep", "keep", "keep", "keep", "keep", "keep", "port", "drop", "add");
  const textOf = (sections) =>
    sections
      .map((edits, index) => {
        const own = edits.includes("drop") ? "" : host(`h${index}`, edits.includes("port") ? 23 : 22);
        return own + (edits.includes("add") ? host(`new${index}`) : "");
      })
      .join("");
  let clean = 0;
  const property = fc.property(fc.array(fc.tuple(edit, edit), { minLength: 3, maxLength: 8 }), (sections) => {
    // To drop a section and add one in its place is to rename it, for all that the lines can tell.
    const isRenaming = (side) => ["drop", "add"].every((kind) => sections.some((edits) => edits[side] === kind));
    fc.pre(!isRenaming(0) && !isRenaming(1));
    const [ours, theirs] = [0, 1].map((side) => textOf(sections.map((edits) => [edits[side]])));
    const result = merged(ours, hosts(sections.length), theirs);
    if (result === "clash") return;
    clean++;
    expect(result).toBe(textOf(sections));
  });
  fc.assert(property, RUNS);
  expect(clean).toBeGreaterThan(RUNS.numRuns / 3);
});

test("a side that changed nothing leaves the other, and the order of the sides does not matter", () => {
  const text = fc.string({ unit: fc.constantFrom("a\n", "a\n", "b\n", "c\n", "\n", "d"), maxLength: 12 });
  const property = fc.property(text, text, text, (one, base, other) => {
    expect([merged(one, base, base), merged(base, base, one), merged(one, base, one)]).toEqual([one, one, one]);
    expect(merged(one, base, other)).toBe(merged(other, base, one));
  });
  fc.assert(property, RUNS);
});

test.skipIf(lacks("git", "diff3"))("agrees with git merge-file and diff3 where they merge too", () => {
  const box = new Sandbox();
  const base = hosts(12).split(/(?<=\n)/);
  const edits = fc.array(fc.tuple(fc.nat(base.length), fc.nat(2), fc.nat(2)), { minLength: 1, maxLength: 3 });
  const edited = (list, mark) =>
    list.reduce((text, [at, gone, added]) => text.toSpliced(at, gone, `${mark}${at}\n`.repeat(added)), base).join("");
  let compared = 0;
  const property = fc.property(edits, edits, (one, other) => {
    const files = { ours: edited(one, "mine"), base: base.join(""), theirs: edited(other, "new") };
    const result = merged(...Object.values(files));
    if (result === "clash") return;
    box.source(files);
    for (const tool of ["git merge-file -p", "diff3 -m"]) {
      const { status, stdout } = box.exec([...tool.split(" "), ...Object.keys(files)]);
      if (status !== 0) continue;
      compared++;
      expect(result).toBe(stdout);
    }
  });
  fc.assert(property, { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 3) });
  expect(compared).toBeGreaterThan(RUNS.numRuns / 4);
});

function updated(base, ours, theirs) {
  const box = new Sandbox({ c: base, "install.yml": spec("config: [c]") });
  box.install();
  box.write({ "prefix/etc/foo/c": ours }).source({ c: theirs });
  return { box, stderr: box.install("-U", "--merge-config").stderr };
}

test("an update merges 100,000 lines, of which the package changed 10,000", () => {
  const [base, theirs] = [hosts(20_000), hosts(20_000, (index) => 22 + (index % 2))];
  const edit = (text) => text.replace("name=h1000\n", "name=mine\n");
  const { box } = updated(base, edit(base), theirs);
  expect(box.read("prefix/etc/foo/c") === edit(theirs)).toBe(true);
});

test("a file that is too much work gets its .new, and diff says why", () => {
  const [base, ours] = [lines("a".repeat(6000) + "b".repeat(6000)), lines("b".repeat(6000) + "a".repeat(6000))];
  const { box, stderr } = updated(base, ours, `${base}end\n`);
  expect(stderr).toContain("cannot be merged, as too many of its repeated lines have changed");
  expect(box.files("prefix/etc/foo")).toEqual({ c: ours, "c.new": `${base}end\n` });
  box.write({ "prefix/etc/foo/c.new": null });
  expect(box.run(["diff", ...box.system]).stdout).toContain("in too many repeated lines to tell which is which");
});
