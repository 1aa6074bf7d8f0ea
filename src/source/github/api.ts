// One question to the API, and what its refusals mean. The server's own words are never repeated.
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { type Answer, ask } from "../download/ask.js";
import { rateLimitOf } from "./rate-limit.js";
import { apiIn, authorizationFor, tokenHint, tokenVariableIn, unusableApi } from "./server.js";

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
  if (json === undefined) throw unexpectedAnswer(api, `is not JSON (status ${answer.status})`);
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

function refusalOf(answer: Answer, api: string, env: Environment): RinstallError {
  const { status, headers, body } = answer;
  const failure = (message: string, hint: string): RinstallError =>
    new RinstallError("download-failed", message, { hint });
  const variable = authorizationFor(api, env) && tokenVariableIn(env);
  const limit = rateLimitOf(status, headers, body.toString());
  if (limit)
    return failure(
      `the ${limit.name} of ${api} is reached`,
      `try again ${limit.end}${variable ? "" : `; ${tokenHint(api, env, "for a higher limit")}`}`,
    );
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
