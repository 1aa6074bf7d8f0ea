import { describe, expect, test } from "vitest";
import { decodeText, MAX_INPUT_BYTES } from "../../src/input/text.js";
import { toData } from "../../src/input/tree.js";
import { parseYaml } from "../../src/input/yaml.js";
import { Sandbox, spec } from "../support/sandbox.js";

const dataOf = (bytes) => toData(parseYaml(decodeText(Buffer.from(bytes), "file")));
const utf16 = (text) => Buffer.from(text, "utf16le");

const SAVED_FORMS = {
  "a byte-order mark": (text) => `\uFEFF${text}`,
  "UTF-16 LE": (text) => utf16(`\uFEFF${text}`),
  "UTF-16 BE": (text) => utf16(`\uFEFF${text}`).swap16(),
  "UTF-16 without a mark": utf16,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no final newline": (text) => text.trimEnd(),
  "a Latin-1 comment": (text) => Buffer.concat([Buffer.from("# café\n", "latin1"), Buffer.from(text)]),
  "trailing blanks": (text) => text.replaceAll("\n", " \t\n"),
  "document markers": (text) => `---\n${text}...\n`,
};

describe.each(Object.entries(SAVED_FORMS))("a file saved with %s", (_name, save) => {
  test("parses like the clean one", () => {
    expect(dataOf(save("a:\n  - é\n  - b: c\n"))).toEqual({ a: ["é", { b: "c" }] });
  });

  test("works as install.yml and rinstall.yml", () => {
    const box = new Sandbox({ "install.yml": save(spec("exe: [é]")), é: "x" });
    box.source({ "dirs.yml": save(`prefix: ${box.prefix}\nbindir: @prefix@/b\n`) });
    expect(box.ok(["install", "--system", "-c", "dirs.yml"]).stdout).toContain(
      `Would install é -> ${box.prefix}/b/é\n`,
    );
  });
});

test("a value in a legacy code page is refused, not guessed", () => {
  expect(() => dataOf(Buffer.from("a: café\n", "latin1"))).toThrow("not valid UTF-8");
});

describe("limits", () => {
  test("size", () => {
    const box = new Sandbox({ "install.yml": "#".repeat(MAX_INPUT_BYTES + 1) });
    expect(box.refusesInstall()).toContain("limit of 8 MiB");
    expect(box.refuses(["install", "--user", "-c", "/dev/zero"])).toContain("limit of 8 MiB");
  });

  test.each(["[".repeat(100_000), "- ".repeat(100_000), "{a: ".repeat(100_000)])("nesting %#", (text) => {
    expect(() => dataOf(text)).toThrow("limit of 64");
  });

  test("nesting through aliases", () => {
    const chain = Array.from({ length: 100 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}]`);
    expect(() => dataOf(["k0: &k0 x", ...chain].join("\n"))).toThrow("limit of 64");
  });

  test("alias expansion", () => {
    const levels = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`);
    expect(() => dataOf(["k0: &k0 x", ...levels].join("\n"))).toThrow("limit of 1000000");
  });

  test("an alias inside its own anchor", () => {
    expect(() => dataOf("a: &a [*a]")).toThrow("refers to the value that holds it");
  });

  test("a thousand uses of one anchor are ordinary", () => {
    expect(dataOf(`a: &a [x, y]\nb: [${Array(1000).fill("*a")}]`).b).toHaveLength(1000);
  });
});
