import { createHash } from "node:crypto";
import { closeSync } from "node:fs";
import { NamelessFile } from "../../os/nameless-file.js";
import { StoredFile } from "../archive/stored-file.js";
import { parseUrl, publicFormOf } from "./address.js";
import { bodyOf, declaredSizeOf, GIB, limited } from "./body.js";
import { decoded, encodingsOf, isOnlyLabel } from "./content-encoding.js";
import { exchange, type RequestOptions } from "./exchange.js";
import { unwritable } from "./failures.js";
import { fileNameOf } from "./file-name.js";
import type { Reply } from "./request.js";

const MAX_BYTES = 4 * GIB;

export interface DownloadOptions extends RequestOptions {
  /** Starts again from 0 with each attempt. */
  onProgress?(received: number, total: number | undefined): void;
  /** Bytes that have this SHA-256 are not decoded any further. It is for the caller to refuse another. */
  expectedSumOf?(fileName: string): string;
  /** If it is known better than the URL and the server would tell. */
  fileName?: string;
}

interface Saved {
  /** Of a file without a name. Read it at explicit positions, and close it. */
  fd: number;
  sha256: string;
}

interface Download extends Saved {
  /** Safe to print and store. */
  url: string;
  /** From the given path or, if that says nothing, from Content-Disposition or the last redirect. Holds no slash. */
  fileName: string;
}

/** A download has no name on disk, so it lasts just as long as its descriptor. */
const downloads = new FinalizationRegistry<number>(closeSync);

/** Gives a file that closes itself once nothing refers to it, unless `check` throws. */
export async function downloadArchive(
  url: string,
  options: DownloadOptions,
  check: (download: Download) => void,
): Promise<Download & { archive: { name: string; file: number } }> {
  const got = await download(url, options);
  try {
    check(got);
  } catch (error) {
    closeSync(got.fd);
    throw error;
  }
  const archive = { name: options.fileName ?? got.url, file: got.fd };
  downloads.register(archive, got.fd);
  return { ...got, archive };
}

export async function download(url: string, options: DownloadOptions): Promise<Download> {
  const given = parseUrl(url);
  return exchange(given, options, {
    accepts: (status) => status === 200,
    async read(reply) {
      const fileName = options.fileName ?? fileNameOf(given, reply.url, reply.response.headers["content-disposition"]);
      return { ...(await saveAsPublished(reply, fileName, options)), url: publicFormOf(given), fileName };
    },
  });
}

async function saveAsPublished(reply: Reply, fileName: string, options: DownloadOptions): Promise<Saved> {
  const directory = options.env.TMPDIR || "/tmp";
  const expected = options.expectedSumOf?.(fileName);
  const total = declaredSizeOf(reply);
  let saved = await save(bodyOf(reply, MAX_BYTES), directory, (size) => options.onProgress?.(size, total));
  try {
    for (const encoding of encodingsOf(reply)) {
      const { fd, sha256 } = saved;
      const file = await StoredFile.open({ name: fileName, file: fd });
      if (sha256 === expected || (await isOnlyLabel(encoding, fileName, () => file.pieces()))) break;
      saved = await save(limited(decoded(file.pieces(), encoding), MAX_BYTES, reply), directory);
      closeSync(fd);
    }
    return saved;
  } catch (error) {
    closeSync(saved.fd);
    throw error;
  }
}

async function save(chunks: AsyncIterable<Buffer>, directory: string, onSize?: (size: number) => void): Promise<Saved> {
  const file = await NamelessFile.create(directory).catch((error) => Promise.reject(unwritable(directory, error)));
  try {
    const hash = createHash("sha256");
    let size = 0;
    onSize?.(size);
    for await (const chunk of chunks) {
      try {
        file.append(chunk);
      } catch (error) {
        throw unwritable(directory, error);
      }
      hash.update(chunk);
      size += chunk.length;
      onSize?.(size);
    }
    return { fd: file.fd, sha256: hash.digest("hex") };
  } catch (error) {
    closeSync(file.fd);
    throw error;
  }
}
