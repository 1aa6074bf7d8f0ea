import fc from "fast-check";
import picomatch from "picomatch";
import { expect, test } from "vitest";
import { excluder, globOf } from "../../src/layout/glob/match.js";
import { ONE_IN, runsOf } from "../support/cases.js";

const joined = (pieces, separator = "") =>
  fc.array(pieces, { minLength: 1, maxLength: 3 }).map((list) => list.join(separator));

test("globs and excludes match what picomatch matches", () => {
  const word = fc.constantFrom("a", "b", ".a", "*", "*", "?", "[a-b]", "[^a]", "[ab]", "{a,b}", "{a,b/a}");
  const part = joined(word).filter((text) => !text.includes("**"));
  const glob = joined(fc.oneof({ weight: 4, arbitrary: part }, fc.constant("**")), "/");
  const paths = fc.array(joined(joined(fc.constantFrom("a", "b", ".a", "c")), "/"), { minLength: 30, maxLength: 30 });
  let matched = 0;
  const property = fc.property(glob, paths, (pattern, names) => {
    const anywhere = pattern.includes("/") ? pattern : `**/${pattern}`;
    const [included, excluded] = [picomatch(pattern), picomatch([anywhere, `${anywhere}/**`], { dot: true })];
    const found = names.filter(globOf(pattern).matches);
    matched += found.length;
    expect(found).toEqual(names.filter((name) => included(name)));
    expect(names.filter(excluder([pattern]))).toEqual(names.filter((name) => excluded(name)));
  });
  fc.assert(property, runsOf(1000, 1));
  expect(matched).toBeGreaterThan(500 / ONE_IN);
});

test.each([
  ["{*.a,b}", ".a", false],
  ["*{a..c}", "xb", true],
  ["[!a]", "b", true],
  ["[!a]", "a", false],
  ["[]a]", "]", true],
  ["*[[:digit:]]", "a1", true],
  ["*/[id].js", "a/[id].js", true],
  ["*/[id].js", "a/d.js", true],
  ["?", "😀", true],
  ["**.h", "a/b.h", true],
  ["*/**", "a", false],
  ["*{a}", "x{a}", true],
  ["*{a,{b,c}d}", "xcd", true],
  ["{a\\,b,[,]}", ",", true],
  [`${"*a".repeat(1000)}*b`, "a".repeat(4000), false],
  [`${"**/a/".repeat(500)}b`, `${"a/".repeat(2000)}c`, false],
])("case %#", (glob, path, expected) => {
  expect(globOf(glob).matches(path)).toBe(expected);
});

test("braces are refused past their limits", () => {
  expect(globOf("{a,b}".repeat(12)).matches("ab".repeat(6))).toBe(true);
  expect(() => globOf("{a,b}".repeat(13))).toThrow("limit of 65536 characters");
  expect(() => excluder(["{,}".repeat(1000)])).toThrow("limit of 65536 characters");
  expect(() => globOf("{a,".repeat(65) + "}".repeat(65))).toThrow("limit of 64");
});
