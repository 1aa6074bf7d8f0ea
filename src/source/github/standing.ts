// Whether a repository's latest release is an upgrade for what came from one of its releases.

import type { GithubOrigin, Origin } from "../../record/model.js";
import { compareVersions } from "../../record/versions.js";
import { projectNameOf } from "./reference.js";
import type { Release } from "./releases.js";
import { versionOfTag } from "./tag-version.js";

interface Standing {
  status: "newer" | "current" | "unknown";
  reason?: string;
}

/** `assetOf` gives the asset that would be installed. */
export function standingOf({ github, sha256 }: Origin, release: Release, assetOf: () => { sha256?: string }): Standing {
  const { tag, published = "" } = github as GithubOrigin;
  const [was, is] = [partsOf(tag, release), partsOf(release.tag, release)];
  const isLater = (release.published ?? "") > published;
  if (release.tag === tag) {
    // A tag such as "nightly" moves. A numbered release whose asset changes is nothing to take unasked.
    const digest = is.version === undefined ? assetOf().sha256 : sha256;
    return { status: (digest === undefined ? isLater : digest !== sha256) ? "newer" : "current" };
  }
  if (was.series !== is.series && was.series && is.series)
    return { status: "unknown", reason: `the latest release, ${release.tag}, is of another series than ${tag}` };
  const order = compareVersions(is.version, was.version) || (isLater ? 1 : -1);
  return order > 0 ? { status: "newer" } : { status: "current", reason: "the latest release is a lower version" };
}

/** A repository of several programs tags each by its name, as in "cli-v1.2" and "server/v3.0". */
function partsOf(tag: string, { reference }: Release): { series: string; version?: string } {
  const version = versionOfTag(tag, projectNameOf(reference));
  const before = version === undefined ? "" : tag.slice(0, -version.length).toLowerCase();
  return { series: before.replace(/[-_/@.]?v?$/, "").replace(/^(release|version|rel)$/, ""), version };
}
