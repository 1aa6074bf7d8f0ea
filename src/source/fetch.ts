// From what the user named to a directory, or to a file whose checksum is as they said.

import { createHash } from "node:crypto";
import { closeSync, existsSync, realpathSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { ABSENT, RinstallError, tolerating } from "../errors.js";
import { readTextFile } from "../input/text.js";
import type { Origin } from "../record/model.js";
import { StoredFile } from "./archive/stored-file.js";
import { nothingToSum } from "./project.js";
import { sumFor, sumsIn } from "./sums.js";
import type { ArchiveFile, Fetched, FetchOptions } from "./types.js";

/** The SHA-256 that a file of this name must have. */
type SumOf = (fileName: string) => string;

export async function fetchSource(typed: string, options: FetchOptions): Promise<Fetched> {
  const expectedSumOf = options.sha256 === undefined ? undefined : readSums(options.sha256, options.cwd);
  return /^(https?:|[a-z][a-z\d+.-]*:\/\/)/i.test(typed)
    ? fetchUrl(typed, expectedSumOf, options)
    : fetchPath(typed, expectedSumOf, options.cwd);
}

/** `typed` is a sum, lines of sums, or the path of a file with either. */
function readSums(typed: string, cwd: string): SumOf {
  const [first, second] = sumsIn(typed);
  // Whoever types out one sum means it for this source, whatever file its line names.
  if (first) return (fileName) => (second ? sumFor(typed, fileName, "--sha256") : first.sum);
  const path = resolve(cwd, typed);
  const file = typed !== "" && existsSync(path) ? readTextFile(path, typed) : undefined;
  if (file) return (fileName) => sumFor(file.text, fileName, typed);
  throw new RinstallError("usage", "--sha256 needs 64 hexadecimal digits, or a file of sums that exists", {
    hint: "give it the sum, sha256:SUM, a line that sha256sum printed, or the path of a file such as SHA256SUMS",
  });
}

async function fetchUrl(
  typed: string,
  expectedSumOf: SumOf | undefined,
  { env, whileDownloading = (work) => work({}) }: FetchOptions,
): Promise<Fetched> {
  if (/^http:/i.test(typed) && !expectedSumOf)
    throw new RinstallError("usage", "anyone on the way can change a download over plain http", {
      hint: "pass --sha256 with the sum that its publisher gives, or use https",
    });
  const { download } = await import("./download/download.js");
  const { fd, sha256, url, fileName } = await whileDownloading((control) =>
    download(typed, { env, expectedSumOf, ...control }),
  );
  const expected = expectedSumOf?.(fileName);
  const archive = { name: url, file: fd };
  if (expected === undefined || expected === sha256) downloads.register(archive, fd);
  else closeSync(fd);
  assertSum(url, sha256, expected);
  const notes = expected
    ? []
    : [`the download's SHA-256 is ${sha256}; pass it as --sha256 to be sure of the same bytes next time`];
  return { archive, fileName, origin: { type: "url", location: url, sha256 }, notes };
}

/** A download has no name on disk, so it lasts just as long as its descriptor. */
const downloads = new FinalizationRegistry<number>(closeSync);

async function fetchPath(typed: string, expectedSumOf: SumOf | undefined, cwd: string): Promise<Fetched> {
  const path = resolve(cwd, typed);
  const stats = typed === "" ? undefined : tolerating(ABSENT, () => statSync(path));
  if (stats?.isDirectory()) {
    if (expectedSumOf) throw nothingToSum(typed);
    const directory = realpathSync.native(path);
    return {
      directory,
      typedPath: path,
      fileName: basename(path),
      origin: { type: "directory", location: directory },
      notes: [],
    };
  }
  if (!stats?.isFile()) {
    throw new RinstallError(
      "not-found",
      `${typed || "the source"} ${stats ? "is not a regular file" : "does not exist"}`,
      {
        hint: stats
          ? "an archive may be read twice, so a pipe will not do"
          : "check its path; a URL starts with https://",
      },
    );
  }
  const archive = { name: typed, file: path };
  const expected = expectedSumOf?.(basename(path));
  const summing = sha256Of(archive);
  // Nothing reads an archive before its sum is known to be the one that was asked for.
  if (expected !== undefined) assertSum(typed, await summing, expected);
  const origin = summing.then((sha256): Origin => ({ type: "archive", location: path, sha256 }));
  return { archive, fileName: basename(path), origin, notes: [] };
}

async function sha256Of(archive: ArchiveFile): Promise<string> {
  const hash = createHash("sha256");
  const file = await StoredFile.open(archive);
  try {
    for await (const piece of file.pieces()) hash.update(piece);
  } finally {
    await file.close();
  }
  return hash.digest("hex");
}

function assertSum(name: string, actual: string, expected: string | undefined): void {
  if (expected === undefined || actual === expected) return;
  throw new RinstallError("wrong-checksum", `the SHA-256 of ${name} is ${actual}, not ${expected}`, {
    hint: "check that the sum is for this very file, and fetch it again; if it still differs, do not trust it",
  });
}
