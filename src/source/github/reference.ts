// The ways to name a repository's release.
import { unescape as percentDecode } from "node:querystring";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { printable } from "../../os/printable.js";
import { apiIn, DEFAULT_API, unusableApi } from "./server.js";

export interface Reference {
  /** Without a trailing slash. */
  api: string;
  /** OWNER/REPO. */
  repository: string;
  /** Without one, the latest release is meant. */
  tag?: string;
}

const PAGE = /^\/(?<repository>[^/]+\/[^/]+?)(\.git)?(\/releases(\/latest|\/tag\/(?<tag>.+?))?)?\/?$/;

/** None for a path, or for any other URL, such as an asset's own. */
export function referenceOf(typed: string, env: Environment): Reference | undefined {
  const api = apiIn(env);
  if (!/^github:/i.test(typed)) return URL.canParse(typed) ? referenceOfPage(new URL(typed), api) : undefined;
  const [, repository = "", tag] = /^github:([^@]*?)(?:\.git)?\/?(?:@(.*))?$/is.exec(typed) ?? [];
  if (!isRepository(repository) || (tag !== undefined && !isTag(tag)))
    throw new RinstallError("usage", "a source on GitHub is written github:OWNER/REPO or github:OWNER/REPO@TAG", {
      hint: "for a file whose name starts so, put ./ before it",
    });
  if (!api) throw unusableApi("GITHUB_API_URL");
  return { api, repository, tag };
}

function referenceOfPage(url: URL, named: string | undefined): Reference | undefined {
  const origin = url.origin.replace("//www.github.com", "//github.com");
  // An Enterprise server has its API under a path, and GitHub's own hosts have theirs on "api.".
  const api = [named, DEFAULT_API].find(
    (each) => each && [new URL(each).origin, each.replace("//api.", "//")].includes(origin),
  );
  const { repository = "", tag: encoded } = PAGE.exec(url.pathname)?.groups ?? {};
  const tag = encoded && percentDecode(encoded);
  if (!api || url.username || url.password || !isRepository(repository) || (tag && !isTag(tag))) return undefined;
  return { api, repository, tag };
}

export function isRepository(text: string): boolean {
  return /^\w[\w-]*\/(?!\.\.?$)[\w.-]+$/.test(text);
}

/** Git allows no space, and no dot at the start. */
export function isTag(text: string): boolean {
  return /^[^\s.]\S*$/.test(text) && printable(text) === text;
}

/** As a user types it. */
export function locationOf({ repository, tag }: Omit<Reference, "api">): string {
  return `github:${repository}${tag === undefined ? "" : `@${tag}`}`;
}

/** The REPO of OWNER/REPO. */
export function projectNameOf({ repository }: Pick<Reference, "repository">): string {
  return repository.slice(repository.indexOf("/") + 1);
}
