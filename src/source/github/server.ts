// Which server the environment names, and where its token may go.
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";

export const DEFAULT_API = "https://api.github.com";

/** Without a trailing slash. None if GITHUB_API_URL is no https address, or has credentials or a query. */
export function apiIn(env: Environment): string | undefined {
  const text = env.GITHUB_API_URL?.trim() || DEFAULT_API;
  if (!URL.canParse(text)) return undefined;
  const { protocol, href, origin, pathname } = new URL(text);
  return protocol === "https:" && href === origin + pathname ? href.replace(/\/+$/, "") : undefined;
}

/** The value is left out, as it may hold a password. */
export function unusableApi(subject: string): RinstallError {
  return new RinstallError("usage", `${subject} must be an https address, without credentials or a query`, {
    hint: "write GITHUB_API_URL as https://HOST/api/v3, or unset it for github.com; a token goes in GH_TOKEN",
  });
}

export function tokenVariableIn(env: Environment): string | undefined {
  return ["GH_TOKEN", "GITHUB_TOKEN"].find((name) => env[name]?.trim());
}

/** The token is for the API that the environment names now, whatever a record or an answer says. */
export function authorizationFor(url: string, env: Environment): { authorization: string } | undefined {
  const [api, variable] = [apiIn(env), tokenVariableIn(env)];
  if (!api || !variable || new URL(url).origin !== new URL(api).origin) return undefined;
  return { authorization: `Bearer ${env[variable]?.trim()}` };
}

/** What to do about the token. `purpose` says what one would be good for. */
export function tokenHint(api: string, env: Environment, purpose: string): string {
  const variable = tokenVariableIn(env);
  if (authorizationFor(api, env)) return `check that the token in ${variable} may read the repository's contents`;
  return authorizationFor(api, { ...env, GH_TOKEN: "any" })
    ? `${purpose}, set GH_TOKEN to a token`
    : `${purpose}, set GITHUB_API_URL to ${api} and GH_TOKEN to a token for that server`;
}
