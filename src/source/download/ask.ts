import type { IncomingHttpHeaders } from "node:http";
import { buffer } from "node:stream/consumers";
import { MIB } from "../../input/text.js";
import { PIECE_BYTES } from "../archive/stored-file.js";
import { parseUrl, publicFormOf } from "./address.js";
import { bodyOf, limited } from "./body.js";
import { decoded, encodingsOf } from "./content-encoding.js";
import { exchange, type RequestOptions } from "./exchange.js";
import type { Reply } from "./request.js";

const MAX_BYTES = 32 * MIB;

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** After the last redirect. Safe to print and store. */
  url: string;
  body: Buffer;
}

/** Gets a small answer into memory. Any status below 500 is an answer, unless it `needsSuccess`. */
export async function ask(url: string, options: RequestOptions & { needsSuccess?: boolean }): Promise<Answer> {
  return exchange(parseUrl(url), options, {
    accepts: (status) => (options.needsSuccess ? status === 200 : status < 500),
    read,
  });
}

async function read(reply: Reply): Promise<Answer> {
  let body = await buffer(bodyOf(reply, MAX_BYTES));
  for (const encoding of body.length > 0 ? encodingsOf(reply) : []) {
    body = await buffer(limited(decoded(piecesOf(body), encoding), MAX_BYTES, reply));
  }
  return { status: reply.status, headers: reply.response.headers, url: publicFormOf(reply.url), body };
}

/** The zstd decoder has room for no longer ones. */
async function* piecesOf(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
}
