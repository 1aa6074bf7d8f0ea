import { createHash } from "node:crypto";
import { closeSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { NamelessFile } from "../../os/nameless-file.js";
import { parseUrl, publicFormOf } from "./address.js";
import { bodyOf, declaredSizeOf } from "./body.js";
import { unwritable } from "./failures.js";
import { fileNameOf } from "./file-name.js";
import { requestFile } from "./request.js";
import { Watchdog } from "./watchdog.js";

export interface DownloadOptions {
  env: Environment;
  signal?: AbortSignal;
  onProgress?(received: number, total: number | undefined): void;
}

interface Download {
  /** Of a file without a name. Read it at explicit positions, and close it. */
  fd: number;
  sha256: string;
  /** Safe to print and store. */
  url: string;
  /** From the given path or, if that says nothing, from Content-Disposition or the last redirect. Holds no slash. */
  fileName: string;
}

export async function download(url: string, { env, signal, onProgress }: DownloadOptions): Promise<Download> {
  const given = parseUrl(url);
  const watchdog = new Watchdog(env, signal);
  const directory = env.TMPDIR || "/tmp";
  let file: NamelessFile | undefined;
  try {
    file = await NamelessFile.create(directory).catch((error) => {
      throw unwritable(directory, error);
    });
    const { response, last } = await requestFile(given, env, watchdog);
    const total = declaredSizeOf(response);
    const hash = createHash("sha256");
    let received = 0;
    onProgress?.(received, total);
    for await (const chunk of bodyOf(response)) {
      try {
        file.append(chunk);
      } catch (error) {
        throw unwritable(directory, error);
      }
      hash.update(chunk);
      received += chunk.length;
      onProgress?.(received, total);
      watchdog.feed();
    }
    watchdog.signal.throwIfAborted();
    const fileName = fileNameOf(given, last, response.headers["content-disposition"]);
    return { fd: file.fd, sha256: hash.digest("hex"), url: publicFormOf(given), fileName };
  } catch (thrown) {
    if (file) closeSync(file.fd);
    const error = watchdog.signal.aborted ? watchdog.signal.reason : thrown;
    if (!(error instanceof RinstallError) || error.code === "interrupted") throw error;
    throw new RinstallError(error.code, `cannot download ${publicFormOf(given)}: ${error.message}`, {
      hint: error.hint,
    });
  } finally {
    watchdog.stop();
  }
}
