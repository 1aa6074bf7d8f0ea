import { hasCode, RinstallError, systemError } from "../../errors.js";
import type { Write } from "../../plan/types.js";
import type { Pauses } from "../pauses.js";
import type { Written } from "./new-file.js";

/** One file to write under a temporary name. */
export interface TemporaryFile {
  operation: Write;
  temporary: string;
  /** Inside a new tree, where the rename will not move its change time. */
  nested: boolean;
  written?: Written;
}

/** Runs a file's copy to its end, with pauses. */
export async function runCopy(
  file: TemporaryFile,
  pieces: Generator<number, Written>,
  pauses: Pauses,
): Promise<Written> {
  try {
    let piece = pieces.next();
    for (; !piece.done; piece = pieces.next()) {
      if (pauses.isDue) await pauses.take("staging", 1);
    }
    file.written = piece.value;
    return piece.value;
  } catch (error) {
    throw failureOf(file.operation, error);
  } finally {
    pieces.return(undefined as never);
  }
}

export function failureOf({ content, source, path, isHidden }: Write, error: unknown): Error {
  const failed = error as NodeJS.ErrnoException;
  const isSource =
    failed.syscall === "read" || (failed.syscall === "open" && "path" in content && failed.path === content.path);
  const failure = systemError(isSource ? `read ${source}` : `write ${path}`, error);
  if (!isHidden || content.type !== "original" || !hasCode(error, "ENOSPC", "EDQUOT")) return failure;
  return new RinstallError("system", failure.message, {
    hint: "free some space, or pass --no-keep to do without rollback",
    cause: error,
  });
}
