import type { Environment } from "../../dirs/variables.js";
import type { RequestOptions } from "../download/exchange.js";
import { rateLimitOf } from "./rate-limit.js";
import { authorizationFor, tokenHint } from "./server.js";
import type { Asset } from "./types.js";

/** Where and how to ask for an asset's bytes. The public address costs nothing of the rate limit, but takes no token. */
export function requestFor(asset: Asset, api: string, env: Environment): RequestOptions & { url: string } {
  const authorization = authorizationFor(api, env) && authorizationFor(asset.apiUrl, env);
  const hintFor: RequestOptions["hintFor"] = (status, headers) => {
    const limit = rateLimitOf(status, headers);
    if (limit) return `the ${limit.name} is reached; try again ${limit.end}`;
    if (![401, 403, 404].includes(status)) return undefined;
    return `try again, as the release may have just changed; ${tokenHint(api, env, "for a private repository")}`;
  };
  return authorization
    ? { url: asset.apiUrl, env, hintFor, headers: { ...authorization, accept: "application/octet-stream" } }
    : { url: asset.publicUrl, env, hintFor };
}
