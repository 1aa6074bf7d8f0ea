// From a release to its asset's bytes, checked against every sum that is known.
import { RinstallError } from "../../errors.js";
import { someOf } from "../../os/printable.js";
import { ask } from "../download/ask.js";
import { downloadArchive } from "../download/download.js";
import { readSums } from "../given-sum.js";
import type { Fetched, FetchOptions } from "../types.js";
import { requestFor } from "./asset-request.js";
import { chooseAsset } from "./choose-asset.js";
import { sumFilesFor, sumsFor } from "./published-sums.js";
import { locationOf, projectNameOf } from "./reference.js";
import type { Asset, Release } from "./types.js";

/** The SHA-256 must be one of `sums`. */
interface Check {
  by: string;
  sums: string[];
}

export async function fetchRelease(release: Release, options: FetchOptions): Promise<Fetched> {
  const { env, whileDownloading = (work) => work({}) } = options;
  const { reference, tag, version, published, formerly } = release;
  const { api, repository } = reference;
  const asset = chooseAsset(release, options.asset);
  const checks: Check[] = [];
  if (options.sha256 !== undefined)
    checks.push({ by: "--sha256", sums: [readSums(options.sha256, options.cwd)(asset.name)] });
  if (asset.sha256) checks.push({ by: "GitHub's digest", sums: [asset.sha256] });
  const notes = formerly ? [`${formerly} is now called ${repository}`] : [];

  const { archive, sha256 } = await whileDownloading(async (control) => {
    const silent: string[] = [];
    for (const file of sumFilesFor(asset, release.assets)) {
      const { url, ...request } = requestFor(file, api, env);
      const answer = file.isUploaded && (await ask(url, { ...request, signal: control.signal, needsSuccess: true }));
      const sums = answer ? sumsFor(asset, file, answer.body.toString()) : [];
      if (sums.length > 0) {
        checks.push({ by: file.name, sums });
        silent.length = 0;
        break;
      }
      silent.push(file.isUploaded ? file.name : `${file.name} (still being uploaded)`);
    }
    if (silent.length > 0) notes.push(`no SHA-256 for ${asset.name} was found in ${someOf(silent)}`);
    const { url, ...request } = requestFor(asset, api, env);
    const expected = checks[0]?.sums[0];
    const expectedSumOf = expected === undefined ? undefined : () => expected;
    return downloadArchive(url, { ...request, ...control, expectedSumOf, fileName: asset.name }, (download) =>
      assertSums(asset, download.sha256, checks),
    );
  });
  const taken = `${asset.name} of ${repository} ${tag}`;
  notes.push(
    checks.length > 0
      ? `${taken} matches ${checks.map(({ by }) => by).join(" and ")}`
      : `${taken} could not be checked, as the release gives no SHA-256 for it; the download's is ${sha256}`,
  );
  const github = { api, repository, tag, published, asset: asset.name };
  return {
    archive,
    fileName: asset.name,
    origin: { type: "github", location: locationOf(reference), sha256, github },
    defaults: { name: projectNameOf(reference), version },
    notes,
  };
}

function assertSums({ name }: Asset, actual: string, checks: readonly Check[]): void {
  const failed = checks.find(({ sums }) => !sums.includes(actual));
  if (!failed) return;
  const message = `the SHA-256 of ${name} is ${actual}, but ${failed.by} says ${failed.sums[0]}`;
  throw new RinstallError("wrong-checksum", message, {
    hint:
      failed.by === "--sha256"
        ? "check that the sum is for this very asset and release; if it is, do not trust the download"
        : "try again; if it still differs, do not trust it, and tell its publisher",
  });
}
