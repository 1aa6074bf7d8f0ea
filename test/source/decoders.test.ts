// A large archive is decoded by the machine's own program, with the same outcome as without it.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

// Large enough for the program, and for more than one piece. As text, because random bytes are bzip2's slowest case.
const NOISE = Buffer.concat([
  ...Array.from({ length: 4200 }, (_, n) => Buffer.from(createHash("sha512").update(String(n)).digest("hex"))),
  Buffer.alloc(630_000),
]);

describe.each(["xz", "zstd", "bzip2"])("%s", (program) => {
  function packed(...flags) {
    const box = new Sandbox({ "r/bin/t": { text: "#!/bin/sh\n", mode: 0o755 }, "r/lib/noise": NOISE });
    box.exec(["tar", "-I", [program, ...flags].join(" "), "-cf", "t-1.0.tar", "r"]);
    const real = box.exec(["sh", "-c", 'command -v "$0"', program]).stdout.trim();
    /** Installs with a PATH on which the program is this script, or is missing. */
    const install = (script) => {
      box.write({ prefix: null, tools: null }).write({ "tools/": "" });
      const text = `#!/bin/sh\n: >${box.path("called")}\nPATH=${process.env.PATH}\n${script?.replace("REAL", `${real} "$@"`)}\n`;
      if (script) box.write({ [`tools/${program}`]: { text, mode: 0o755 } });
      const { status, stderr } = box.run(["install", "t-1.0.tar", ...box.system, "-qy", "--no-sync"], {
        env: { PATH: box.path("tools") },
      });
      return [status, stderr, box.files()["lib/t/lib/noise"] === NOISE.toString("latin1")];
    };
    return { box, install, bytes: readFileSync(box.path("project/t-1.0.tar")) };
  }

  test.skipIf(lacks(program, "tar"))("is used, and ours takes over if it fails on the way", () => {
    const { box, install } = packed("-1");
    expect([install(), box.exists("called")]).toEqual([[0, "", true], false]);
    for (const script of ["REAL", "REAL | head -c 1070000; exit 1", "exit 1"])
      expect(install(script), script).toEqual([0, "", true]);
    expect(box.exists("called")).toBe(true);
  });

  test.skipIf(lacks(program, "tar"))("gives our own verdict on damage and on padding", () => {
    const { box, install, bytes } = packed("-1");
    const flipped = Buffer.from(bytes).fill(0, bytes.length - 9000, bytes.length - 8000);
    const variants = [
      bytes.subarray(0, -9000),
      flipped,
      Buffer.concat([bytes, Buffer.from("garbage!")]),
      Buffer.concat([bytes, Buffer.alloc(512)]),
    ];
    const verdicts = variants.map((variant) => {
      box.source({ "t-1.0.tar": variant });
      const verdict = install("REAL");
      expect(verdict).toEqual(install());
      return verdict[0];
    });
    expect(verdicts).toEqual([1, 1, 1, 0]);
  });

  if (program === "xz")
    test.skipIf(lacks(program, "tar"))("does not take a filter that we refuse", () => {
      expect(packed("--powerpc", "--lzma2=preset=0").install("REAL")[1]).toContain("filter");
    });
});
