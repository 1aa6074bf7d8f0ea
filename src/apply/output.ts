import { linkSync, realpathSync, renameSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ABSENT, hasCode, RinstallError, systemError, tolerating } from "../errors.js";
import { discard, NO_HARD_LINK, statIfAny } from "./files.js";
import { flushToDisk } from "./flush.js";
import { TEMPORARY_PREFIX } from "./journal.js";
import { throwIfInterrupted } from "./pauses.js";
import { prepareAttributes } from "./write/metadata.js";
import { NewFile } from "./write/new-file.js";

export interface OutputOptions {
  mode: number;
  /** Refuse to replace an existing file. */
  exclusive?: boolean;
  signal?: AbortSignal;
}

/** Writes a command's one output file, whole or not at all. One rename needs no journal. */
export async function writeOutput(
  path: string,
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  { mode, exclusive, signal }: OutputOptions,
): Promise<void> {
  const existing = tolerating(ABSENT, () => statSync(path));
  if (existing && !existing.isFile())
    throw new RinstallError("conflict", `${path} is not a regular file`, { hint: "name a file to write" });
  // An output that is a symlink, as into a checkout of dotfiles, stays one.
  const location = existing ? realpathSync(path) : path;
  const temporary = join(dirname(location), `${TEMPORARY_PREFIX}${process.pid}-${Math.random().toString(36).slice(2)}`);
  const access = existing && (await prepareAttributes())(location, existing);
  let file: NewFile | undefined;
  try {
    file = new NewFile(temporary, { ...access, mode: mode & (access ? access.mode | 0o711 : 0o777) });
    for await (const piece of pieces) {
      throwIfInterrupted(signal);
      file.write(piece);
    }
    file.finish();
    await flushToDisk([temporary], []);
    if (exclusive) placeNew(temporary, location);
    else renameSync(temporary, location);
  } catch (error) {
    throw systemError(`write ${path}`, error);
  } finally {
    file?.close();
    if (file) discard(temporary);
  }
}

function placeNew(temporary: string, path: string): void {
  try {
    linkSync(temporary, path); // Unlike a rename, this fails if the name is taken.
  } catch (error) {
    if (statIfAny(path))
      throw new RinstallError("conflict", `${basename(path)} already exists`, { hint: "move it away first" });
    if (!hasCode(error, ...NO_HARD_LINK)) throw error;
    renameSync(temporary, path);
  }
}
