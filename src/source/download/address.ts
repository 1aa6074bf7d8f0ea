import { unescape as percentDecode } from "node:querystring";
import { RinstallError } from "../../errors.js";

/** Node's own error is never kept as a cause, since it repeats the text, which may hold a password. */
export function tryUrl(text: string, base?: string): URL | undefined {
  return URL.canParse(text, base) ? new URL(text, base) : undefined;
}

export function isWebUrl(url: URL | undefined): url is URL {
  return url?.protocol === "https:" || url?.protocol === "http:";
}

export function parseUrl(text: string): URL {
  const url = tryUrl(text);
  if (isWebUrl(url)) return url;
  throw new RinstallError("download-failed", "the URL is malformed, or is neither https nor http", {
    hint: "write it as https://HOST/PATH, and percent-encode any of / ? # @ in a password",
  });
}

/** Without the user, password, query and fragment, so that it may be printed and stored. */
export function publicFormOf(url: URL): string {
  return url.origin + url.pathname;
}

/** Without the brackets of an IPv6 address. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

/** The user and password of `url`, if it has any, as the header called `name`. */
export function credentialsHeaderOf(url: URL, name: string): Record<string, string> {
  if (!url.username && !url.password) return {};
  return { [name]: `Basic ${Buffer.from(percentDecode(`${url.username}:${url.password}`)).toString("base64")}` };
}
