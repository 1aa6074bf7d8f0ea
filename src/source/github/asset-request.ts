import type { Environment } from "../../dirs/variables.js";
import type { RequestOptions } from "../download/exchange.js";
import { authorizationFor } from "./server.js";
import type { Asset } from "./types.js";

/** Where and how to ask for an asset's bytes. The public address costs nothing of the rate limit, but takes no token. */
export function requestFor(asset: Asset, api: string, env: Environment): RequestOptions & { url: string } {
  const authorization = authorizationFor(api, env) && authorizationFor(asset.apiUrl, env);
  const hintFor = (status: number): string | undefined =>
    [401, 403, 404].includes(status)
      ? `try again, as the release may have just changed; ${authorization ? "check that the token may read the repository's contents, and has not reached its rate limit" : "a private repository needs a token in GH_TOKEN"}`
      : undefined;
  return authorization
    ? { url: asset.apiUrl, env, hintFor, headers: { ...authorization, accept: "application/octet-stream" } }
    : { url: asset.publicUrl, env, hintFor };
}
