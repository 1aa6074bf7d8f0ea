// Archives that are refused for what their headers say, before the work that they would take.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { statedSizeOf } from "../../src/source/archive/decompress.js";
import { scanArchive } from "../../src/source/archive/scan.js";
import { StoredFile } from "../../src/source/archive/stored-file.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const GIB = 1024 ** 3;

function made(script) {
  const box = new Sandbox({ "install.yml": spec("data: [d]"), "d/": "" });
  expect(box.exec(["sh", "-ec", script])).toMatchObject({ status: 0 });
  return box;
}

/** Gives the error, and the sizes of the members that were begun before it. */
async function scanned(box) {
  const begun = [];
  const onMember = ({ size }) => void begun.push(size);
  const error = await scanArchive(
    { name: "a", file: box.path("a") },
    { loneName: "a", looksAhead: true, onMember },
  ).then(
    () => undefined,
    ({ message }) => message,
  );
  return { error, begun };
}

const REFUSED = { error: "a unpacks to more than the limit of 16 GiB", begun: [] };

test
  .skipIf(lacks("tar", "xz"))
  .each([
    "truncate -s 9G x y; tar -Scf ../a x y",
    "truncate -s 9G x y; tar --format=pax -SJcf ../a x y",
    "truncate -s 9G x; ln x y; tar -Szcf ../a x y",
    "tar -cf ../a d; truncate -s 17G ../a",
  ])("no member is read after %s", async (script) => {
  expect(await scanned(made(`${script}; rm -f x y`))).toEqual(REFUSED);
});

test.skipIf(lacks("tar", "xz"))("an archive with large holes still gives each member once", async () => {
  const box = made("echo one >x; truncate -s 300M y; echo three >z; tar -SJcf ../a x y z; rm y");
  expect(await scanned(box)).toEqual({ begun: [4, 300 * 1024 ** 2, 6] });
});

test.skipIf(lacks("zip"))("a zip's directory is added up first", async () => {
  const box = made("touch 1 2 3 4 5 6; zip -q ../a.zip 1 2 3 4 5 6");
  const zip = readFileSync(box.path("a.zip"));
  for (let at = zip.indexOf("PK\x01\x02"); at >= 0; at = zip.indexOf("PK\x01\x02", at + 1))
    zip.writeUInt32LE(3 * GIB, at + 24);
  expect(await scanned(box.write({ a: zip }))).toEqual(REFUSED);
});

test.skipIf(lacks("xz", "zstd")).each(["xz -0", "zstd"])("the parts of %s are added up first", async (program) => {
  const box = made(`truncate -s 64M x; ${program} -c x >../part; rm x`);
  const parts = Array(300).fill(readFileSync(box.path("part")));
  expect(await scanned(box.write({ a: Buffer.concat(parts) }))).toEqual(REFUSED);
});

test.skipIf(lacks("xz", "zstd")).each([
  ["xz -0 --block-size=100000 -c x; head -c 8 /dev/zero; xz -c y", 589_195],
  ["zstd -c y; printf 'P*M\\30\\1\\0\\0\\0x'; zstd --no-check -c x y", 589_495],
  ["zstd -c y; cat x | zstd", 300],
  ["xz -c x; echo and something else", 0],
  ["gzip -c x", 0],
])("the size that is stated by %s", async (script, size) => {
  const box = made(`seq 100000 >x; head -c 300 x >y; (${script}) >../a`);
  const file = await StoredFile.open({ name: "a", file: box.path("a") });
  expect(await statedSizeOf(file)).toBe(size);
  await file.close();
});

test.skipIf(lacks("python3")).each([
  ["w:gz", '[f"{i}/" + "a/" * 2000 + "f" for i in range(100)]', "paths that are together longer than the limit"],
  ["zip", '[f"{i}/" + "a/" * 2000 + "f" for i in range(100)]', "paths that are together longer than the limit"],
  ["w:gz", '["d/" + "n" * 256]', "has a name longer than the limit of 255"],
  ["zip", '["d/" + ("é" * 100 + "/") * 21 + "f"]', "is longer than the limit of 4095 bytes"],
])("a %s archive of %s is refused", (format, names, message) => {
  const box = new Sandbox();
  const add =
    format === "zip"
      ? 'with zipfile.ZipFile("../a", "w") as a: [a.writestr(n, "") for n in names]'
      : 'with tarfile.open("../a", "w:gz") as a: [a.addfile(tarfile.TarInfo(n)) for n in names]';
  box.exec(["python3", "-c", `import tarfile, zipfile\nnames = ${names}\n${add}`]);
  const words = ["install", ...box.system, "--staged", "../a", "--name", "foo", "-D", box.path("stage")];
  expect(box.refuses(words)).toContain(message);
});
