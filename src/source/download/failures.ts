import { STATUS_CODES } from "node:http";
import { RinstallError, systemError } from "../../errors.js";

export const FETCH_IT_YOURSELF = "download the file another way, and install that";
export const TRY_AGAIN = "try again; if it happens again, the server or a proxy is at fault";
export const CHECK_PROXY = "check HTTPS_PROXY and HTTP_PROXY, or list the host in NO_PROXY";

/** `download` puts the URL before the reason. */
export function failure(reason: string, hint: string | undefined): RinstallError {
  return new RinstallError("download-failed", reason, { hint });
}

export function unwritable(directory: string, error: unknown): RinstallError {
  const { message } = systemError(`write in the temporary directory ${directory}`, error);
  return failure(message, "set TMPDIR to a directory that you can write to, with room for the file");
}

/** The server's own words are left out, as they may repeat a token. */
export function refusal(who: string, status: number, hint: string = hintFor(status)): RinstallError {
  return failure(`${who} answered ${status} ${STATUS_CODES[status] ?? ""}`.trimEnd(), hint);
}

function hintFor(status: number): string {
  if (status === 401 || status === 403)
    return "check the credentials, as in https://USER:PASSWORD@HOST/PATH; they are not sent on after a redirect";
  if (status === 404 || status === 410) return "check the URL; some servers also answer this for a private file";
  if (status === 407) return "give the proxy's credentials in its variable, as in http://USER:PASSWORD@HOST:PORT";
  return status === 429 || status >= 500 ? "try again later" : FETCH_IT_YOURSELF;
}

/** Words a failure of Node's client. That is not kept as the cause, since it can carry raw bytes of the exchange. */
export function networkFailure(error: unknown, proxy: URL | undefined): RinstallError {
  if (error instanceof RinstallError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  if (/CERT|UNABLE_TO_VERIFY|INVALID_CA|INVALID_PURPOSE/.test(code)) {
    return failure(
      `the certificate is not trusted: ${message}`,
      "check the host and this machine's clock; to trust your own authority, name its PEM file in NODE_EXTRA_CA_CERTS",
    );
  }
  if (code.startsWith("HPE_")) return failure(`the answer is not valid HTTP (${code})`, TRY_AGAIN);
  const reason = NETWORK_REASONS[code] ?? (code.startsWith("ERR_SSL") ? NO_TLS : "the connection failed");
  const detail = code ? `${reason} (${code})` : reason;
  if (proxy) return failure(`${detail}, by way of the proxy ${proxy.origin}`, CHECK_PROXY);
  return failure(detail, "check the URL and the network; if you need a proxy, set HTTPS_PROXY");
}

const NO_TLS = "no TLS connection could be agreed";
const NETWORK_REASONS: Record<string, string> = {
  ENOTFOUND: "the host is unknown",
  EAI_AGAIN: "the host could not be looked up",
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was closed early",
  EPROTO: NO_TLS,
};
