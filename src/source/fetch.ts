// From what the user named to a directory, or to a file whose checksum is as they said.

import { createHash } from "node:crypto";
import { realpathSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { ABSENT, RinstallError, tolerating } from "../errors.js";
import type { Origin } from "../record/model.js";
import { StoredFile } from "./archive/stored-file.js";
import { isRepository, type Reference, referenceOf } from "./github/reference.js";
import { readSums, type SumOf } from "./given-sum.js";
import { noAssets, nothingToSum } from "./project.js";
import type { ArchiveFile, Fetched, FetchOptions } from "./types.js";

export async function fetchSource(typed: string, options: FetchOptions): Promise<Fetched> {
  const expectedSumOf = options.sha256 === undefined ? undefined : readSums(options.sha256, options.cwd);
  const reference = referenceOf(typed, options.env);
  if (reference) return fetchReference(reference, options);
  if (options.asset) throw noAssets();
  return /^(https?:|[a-z][a-z\d+.-]*:\/\/)/i.test(typed)
    ? fetchUrl(typed, expectedSumOf, options)
    : fetchPath(typed, expectedSumOf, options.cwd);
}

async function fetchReference(reference: Reference, options: FetchOptions): Promise<Fetched> {
  const { env, whileDownloading = (work) => work({}) } = options;
  const [{ releaseOf }, { fetchRelease }] = await Promise.all([
    import("./github/releases.js"),
    import("./github/fetch-release.js"),
  ]);
  return fetchRelease(await whileDownloading(({ signal }) => releaseOf(reference, { env, signal })), options);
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
  const { downloadArchive } = await import("./download/download.js");
  const { archive, sha256, url, fileName } = await whileDownloading((control) =>
    downloadArchive(typed, { env, expectedSumOf, ...control }, (got) =>
      assertSum(got.url, got.sha256, expectedSumOf?.(got.fileName)),
    ),
  );
  const notes = expectedSumOf
    ? []
    : [`the download's SHA-256 is ${sha256}; pass it as --sha256 to be sure of the same bytes next time`];
  return { archive, fileName, origin: { type: "url", location: url, sha256 }, notes };
}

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
        hint: stats ? "an archive may be read twice, so a pipe will not do" : hintForMissing(typed),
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

function hintForMissing(typed: string): string {
  const name = typed.replace(/^github\.com\//, "");
  return isRepository(name.replace(/@.+/, ""))
    ? `check its path; for a release on GitHub, write github:${name}`
    : "check its path; a URL starts with https://";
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
