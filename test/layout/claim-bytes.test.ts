import { expect, test } from "vitest";
import { withBytes } from "../../src/layout/claim-bytes.js";

test("files are read together, up to 256 MiB at a time, without links and larger files", async () => {
  const sizes = { a: 100, b: 156, c: 1, huge: 257, d: 255 };
  const claims = [
    ...Object.entries(sizes).map(([sourcePath, size]) => ({
      sourcePath,
      content: { type: "member", size: size << 20 },
    })),
    { sourcePath: "link", content: { type: "link", target: "a" } },
    { sourcePath: "made", content: { type: "bytes", bytes: Buffer.from("text") } },
  ];
  const passes = [];
  const read = async (paths) => {
    passes.push(paths.join());
    return paths.map((path) => Buffer.from(`of ${path}`));
  };
  const seen = [];
  for await (const [{ sourcePath }, bytes] of withBytes(claims, { read })) seen.push(`${sourcePath}: ${bytes}`);
  expect(passes).toEqual(["a,b", "c,d"]);
  expect(seen).toEqual(["a: of a", "b: of b", "c: of c", "d: of d", "made: text"]);
});
