// From the API's JSON to a Release. Nothing is taken on trust.
import { printable } from "../../os/printable.js";
import { isRepository, isTag, projectNameOf, type Reference } from "./reference.js";
import { versionOfTag } from "./tag-version.js";
import type { Asset, Release } from "./types.js";

export function fieldsOf(json: unknown): Record<string, unknown> {
  return Object(json);
}

/** None if it has another shape. */
export function releaseIn(json: unknown, asked: Reference): Release | undefined {
  const { tag_name: tag, assets: listed, url, published_at: time } = fieldsOf(json);
  if (typeof tag !== "string" || !isTag(tag) || !Array.isArray(listed)) return undefined;
  // Unlike the list at assets_url, this one is not paged.
  const assets = listed.flatMap((each) => assetIn(each) ?? []);
  if (assets.length < listed.length) return undefined;
  const named = /\/repos\/([^/]+\/[^/]+)\/releases\/\d+$/.exec(textOf(url))?.[1] ?? "";
  const reference = { ...asked, repository: isRepository(named) ? named : asked.repository };
  const published = new Date(textOf(time));
  return {
    reference,
    formerly: reference.repository.toLowerCase() === asked.repository.toLowerCase() ? undefined : asked.repository,
    tag,
    version: versionOfTag(tag, projectNameOf(reference)),
    published: Number.isNaN(published.getTime()) ? undefined : published.toISOString().replace(".000", ""),
    assets,
  };
}

function assetIn(json: unknown): Asset | undefined {
  const { name, size, state, digest, url: apiUrl, browser_download_url: publicUrl } = fieldsOf(json);
  if (!isFileName(name) || typeof size !== "number" || !isHttps(apiUrl) || !isHttps(publicUrl)) return undefined;
  // Older assets and older servers have no digest.
  const sha256 = /^sha256:(.*)$/is.exec(textOf(digest))?.[1]?.toLowerCase();
  if (sha256 !== undefined && !/^[0-9a-f]{64}$/.test(sha256)) return undefined;
  return { name, sha256, size, isUploaded: state === "uploaded", apiUrl, publicUrl };
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function isFileName(value: unknown): value is string {
  return typeof value === "string" && /^(?!\.\.?$)[^/\\]{1,255}$/.test(value) && printable(value) === value;
}

function isHttps(value: unknown): value is string {
  return typeof value === "string" && URL.canParse(value) && new URL(value).protocol === "https:";
}
