// What no file system could hold is refused before it is planned.
import { RinstallError } from "../errors.js";
import type { Entry } from "../spec/model.js";

const MAX_PATH_BYTES = 4095;
/** Most count bytes, but macOS and exFAT count characters. */
const MAX_NAME_LENGTH = 255;
const LONG_NAME = new RegExp(`/[^/]{${MAX_NAME_LENGTH + 1}}`);
const SHOWN_LENGTH = 100;

/** `what` names the path in the error. The path itself may be huge, or hold a value from --set. */
export function assertPathFits(path: string, what: string, entry: Entry): void {
  if (path.length > MAX_PATH_BYTES || Buffer.byteLength(path) > MAX_PATH_BYTES)
    throw tooLong(what, `is longer than the limit of ${MAX_PATH_BYTES} bytes`, entry);
}

export function assertDestinationFits(path: string, source: string, entry: Entry): void {
  if (path.length <= MAX_NAME_LENGTH) return;
  const what = `the destination of ${source}`;
  assertPathFits(path, what, entry);
  if (LONG_NAME.test(path))
    throw tooLong(what, `has a name longer than the limit of ${MAX_NAME_LENGTH} characters`, entry);
}

function tooLong(what: string, problem: string, entry: Entry): RinstallError {
  const shown = what.length > SHOWN_LENGTH ? `${what.slice(0, SHOWN_LENGTH)}...` : what;
  return new RinstallError("limit-exceeded", `${shown} ${problem}`, {
    place: entry.placeOf(),
    hint: "no file system can hold it; shorten it, or exclude it",
  });
}
