// Finding the release that a reference means, or the reason why there is none.
import { RinstallError } from "../../errors.js";
import { type ApiOptions, askApi, unexpectedAnswer } from "./api.js";
import { fieldsOf, releaseIn } from "./read-release.js";
import { locationOf, type Reference } from "./reference.js";
import { tokenHint } from "./server.js";
import type { Release } from "./types.js";

export type { Asset, Release } from "./types.js";

const MAX_PAGES = 10;

/** Takes one request, unless the repository was renamed or the release is not found at once. */
export async function releaseOf(reference: Reference, options: ApiOptions): Promise<Release> {
  const { api, repository, tag } = reference;
  const paths = tag === undefined ? ["latest"] : spellingsOf(tag).map((each) => `tags/${encodeURIComponent(each)}`);
  for (const path of paths) {
    const answer = await askApi(api, `/repos/${repository}/releases/${path}`, options);
    if (answer) return checkedRelease(answer.json, reference);
  }
  throw noSuchRelease(reference, await newestOf(reference, options));
}

function spellingsOf(tag: string): string[] {
  return /^v?\d/.test(tag) ? [tag, tag.startsWith("v") ? tag.slice(1) : `v${tag}`] : [tag];
}

function checkedRelease(json: unknown, reference: Reference): Release {
  const release = releaseIn(json, reference);
  if (release) return release;
  throw unexpectedAnswer(reference.api, "does not describe a release");
}

/** Prereleases count. Whoever may push also gets the drafts, which can fill whole pages. */
async function newestOf(reference: Reference, options: ApiOptions): Promise<Release | undefined> {
  const { api, repository } = reference;
  for (let page = 1; page <= MAX_PAGES; page++) {
    const answer = await askApi(api, `/repos/${repository}/releases?per_page=30&page=${page}`, options);
    if (!answer)
      throw new RinstallError("not-found", `${api} has no repository ${repository}, or it is private`, {
        hint: `check the name; ${tokenHint(api, options.env, "for a private one")}`,
      });
    if (!Array.isArray(answer.json)) throw unexpectedAnswer(api, "is not a list of releases");
    const [newest] = answer.json
      .filter((each) => !fieldsOf(each).draft)
      .map((each) => checkedRelease(each, reference))
      .sort((a, b) => (b.published ?? "").localeCompare(a.published ?? ""));
    if (newest || !answer.hasNextPage) return newest;
  }
  return undefined;
}

function noSuchRelease({ repository, tag }: Reference, newest: Release | undefined): RinstallError {
  if (!newest)
    return new RinstallError("not-found", `${repository} has published no release`, {
      hint: "a tag or a draft is not enough; build it from its source, and install that",
    });
  const location = locationOf({ repository, tag: newest.tag });
  return tag === undefined
    ? new RinstallError("not-found", `${repository} has no latest release, as when all are prereleases`, {
        hint: `name the newest, as ${location}`,
      })
    : new RinstallError("not-found", `${repository} has no release with the tag ${tag}`, {
        hint: `the newest is ${location}; leave out the tag for the latest that is no prerelease`,
      });
}
