import { readFileSync } from "node:fs";
import { blake3 } from "hash-wasm";
import { expect, test } from "vitest";
import { REPO, Sandbox, spec } from "../support/sandbox.js";

const PIECE = 256 * 1024;

test.each(["with", "without"])(
  "a large install copies and hashes every file, %s its helper threads",
  async (helpers) => {
    const sizes = [0, 1, PIECE - 1, PIECE, PIECE + 1, 3 * PIECE, 20_000_001, ...Array(1600).keys()];
    const box = new Sandbox({
      "install.yml": spec("data: [d]"),
      ...Object.fromEntries(sizes.map((size, n) => [`d/${n % 16}/${n}`, Buffer.alloc(size, `${n} `)])),
    });
    if (helpers === "without") {
      box.exec(["cp", "-r", `${REPO}/dist`, box.root]);
      box.write({ "dist/copy-worker.js": null }).command = box.path("dist/rinstall.js");
    }
    expect(box.install().stderr).toBe("");
    const { files } = box.record("foo");
    expect(files).toHaveLength(sizes.length);
    for (const { path, checksum, size } of files) {
      const source = readFileSync(path.replace("prefix/share/foo", "project/d"));
      expect([readFileSync(path).equals(source), checksum, size]).toEqual([true, await blake3(source), source.length]);
    }
  },
);
