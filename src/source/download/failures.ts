import { STATUS_CODES } from "node:http";
import { RinstallError, systemError } from "../../errors.js";

export const FETCH_IT_YOURSELF = "download the file another way, and install that";
export const TRY_AGAIN = "try again; if it happens again, the server or a proxy is at fault";
export const CHECK_PROXY = "check HTTPS_PROXY, HTTP_PROXY and ALL_PROXY, or list the host in NO_PROXY";

/** `exchange` puts the URL before the reason. */
export function failure(reason: string, hint: string | undefined): RinstallError {
  return new RinstallError("download-failed", reason, { hint });
}

/** The cause of a failure that another attempt may not meet. */
const TRANSIENT = Symbol("transient");

export function transientFailure(reason: string, hint: string): RinstallError {
  return new RinstallError("download-failed", reason, { hint, cause: TRANSIENT });
}

export function isTransient(error: unknown): boolean {
  return error instanceof RinstallError && error.cause === TRANSIENT;
}

/** 501 and 505 say what the server cannot do at all. */
export function isTransientStatus(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505);
}

export function interruption(signal: AbortSignal | undefined): RinstallError {
  return new RinstallError("interrupted", "interrupted; nothing was changed", { cause: signal?.reason });
}

export function unwritable(directory: string, error: unknown): RinstallError {
  const { message } = systemError(`write in the temporary directory ${directory}`, error);
  return failure(message, "set TMPDIR to a directory that you can write to, with room for the file");
}

/** The server's own words are left out, as they may repeat a token. */
export function refusal(who: string, status: number, hint: string = hintFor(status)): RinstallError {
  const fail = isTransientStatus(status) ? transientFailure : failure;
  return fail(`${who} answered ${status} ${STATUS_CODES[status] ?? ""}`.trimEnd(), hint);
}

function hintFor(status: number): string {
  if (status === 401 || status === 403)
    return "check the credentials, as in https://USER:PASSWORD@HOST/PATH; they do not follow a redirect to another host";
  if (status === 404 || status === 410) return "check the URL; some servers also answer this for a private file";
  if (status === 407) return "give the proxy's credentials in its variable, as in http://USER:PASSWORD@HOST:PORT";
  return isTransientStatus(status) ? "try again later" : FETCH_IT_YOURSELF;
}

/** Words a failure of Node's client. That is not kept as the cause, since it can carry raw bytes of the exchange. */
export function networkFailure(error: unknown, proxy: URL | undefined): RinstallError {
  if (error instanceof RinstallError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  if (/CERT|UNABLE_TO_VERIFY|INVALID_CA|INVALID_PURPOSE/.test(code)) {
    return failure(
      `the certificate is not trusted: ${message}`,
      "check the host and this machine's clock; to trust your own authority, add it to the machine's store, or name its PEM file in SSL_CERT_FILE or NODE_EXTRA_CA_CERTS",
    );
  }
  if (code.startsWith("HPE_")) return failure(`the answer is not valid HTTP (${code})`, TRY_AGAIN);
  const reason = NETWORK_REASONS[code] ?? (code.startsWith("ERR_SSL") ? NO_TLS : "the connection failed");
  const detail = code ? `${reason} (${code})` : reason;
  const fail = code === "ECONNRESET" || code === "EPIPE" ? transientFailure : failure;
  if (proxy) return fail(`${detail}, by way of the proxy ${proxy.origin}`, CHECK_PROXY);
  return fail(detail, "check the URL and the network; if you need a proxy, set HTTPS_PROXY");
}

const NO_TLS = "no TLS connection could be agreed";
const NETWORK_REASONS: Record<string, string> = {
  ENOTFOUND: "the host is unknown",
  EAI_AGAIN: "the host could not be looked up",
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was closed early",
  ETIMEDOUT: "the connection timed out",
  EPROTO: NO_TLS,
};
