// One question to the API, and what its refusals mean. The server's own words are never repeated.
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { type Answer, ask } from "../download/ask.js";
import { retryAfterOf } from "../download/retries.js";
import { apiIn, authorizationFor, tokenVariableIn, unusableApi } from "./server.js";

export interface ApiOptions {
  env: Environment;
  signal?: AbortSignal;
}

const HEADERS = { accept: "application/vnd.github+json", "accept-encoding": "gzip" };

/** Gives nothing for a 404. `path` starts with a slash. */
export async function askApi(
  api: string,
  path: string,
  { env, signal }: ApiOptions,
): Promise<{ json: unknown; hasNextPage: boolean } | undefined> {
  if (!api || !apiIn({ GITHUB_API_URL: api })) throw unusableApi("the address of GitHub's API");
  const headers = { ...HEADERS, ...authorizationFor(api, env) };
  const answer = await ask(api + path, { env, signal, headers, waitsOnRateLimit: false });
  if (answer.status !== 200 && answer.status !== 404) throw refusalOf(answer, api, env);
  const json = jsonIn(answer);
  // The API words its 404 in JSON too, so any other comes from something else.
  if (json === undefined) throw unexpectedAnswer(api, "is not JSON");
  return answer.status === 404 ? undefined : { json, hasNextPage: /rel="next"/.test(String(answer.headers.link)) };
}

function jsonIn({ body }: Answer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

export function unexpectedAnswer(api: string, problem: string): RinstallError {
  return new RinstallError("download-failed", `the answer of ${api} ${problem}`, {
    hint: "check that GITHUB_API_URL, if set, is an API's address such as https://HOST/api/v3, and that no proxy or login page is in the way",
  });
}

/** What to do about the token. `purpose` says what one would be good for. */
export function tokenHint(api: string, env: Environment, purpose: string): string {
  const variable = tokenVariableIn(env);
  if (authorizationFor(api, env)) return `check that the token in ${variable} may read the repository's contents`;
  return authorizationFor(api, { ...env, GH_TOKEN: "any" })
    ? `${purpose}, set GH_TOKEN to a token`
    : `${purpose}, set GITHUB_API_URL to ${api} and GH_TOKEN to a token for that server`;
}

function refusalOf(answer: Answer, api: string, env: Environment): RinstallError {
  const { status, headers, body } = answer;
  const failure = (message: string, hint: string): RinstallError =>
    new RinstallError("download-failed", message, { hint });
  const variable = authorizationFor(api, env) && tokenVariableIn(env);
  const isSpent = headers["x-ratelimit-remaining"] === "0";
  const pause = retryAfterOf(headers);
  if (status === 429 || (status === 403 && (isSpent || pause !== undefined || /rate limit/i.test(String(body))))) {
    const reset = new Date(Number(headers["x-ratelimit-reset"]) * 1000);
    // GitHub asks for a minute where it names no time.
    const when =
      isSpent && pause === undefined && reset.getTime() > 0
        ? `after ${reset.toISOString().replace(/T(.*)\..*/, " $1 UTC")}`
        : `in ${pause ?? 60} s`;
    return failure(
      `the ${isSpent ? "" : "secondary "}rate limit of ${api} is reached`,
      `try again ${when}${variable ? "" : `; ${tokenHint(api, env, "for a higher limit")}`}`,
    );
  }
  if (status === 401 && variable)
    return failure(
      `${api} does not accept the token in ${variable}`,
      "it may have expired: give a new one, or unset it for a public repository",
    );
  if (status === 401 || status === 403)
    return failure(`${api} refuses access (${status})`, tokenHint(api, env, "to sign in"));
  if (status === 451) return failure(`${api} has blocked the repository (451)`, "its page says why");
  return unexpectedAnswer(api, `has the status ${status}`);
}
