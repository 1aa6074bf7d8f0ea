// The limits on an archive, and the errors of all its readers.
import { RinstallError } from "../../errors.js";

const MAX_UNPACKED_BYTES = 16 * 1024 ** 3;
export const MAX_MEMBERS = 1_000_000;
const UNPACK_IT_YOURSELF = "if you trust it, unpack it yourself and install from the directory";

/** The cause of a reader's errors. A reader does not know the archive's name, so its messages lack a subject. */
const NAMELESS = Symbol("an archive");

export function damaged(reason: string): RinstallError {
  return invalid(`is damaged: ${reason}`);
}

export function unrecognised(): RinstallError {
  return invalid("is not a tar archive or a zip");
}

function invalid(message: string): RinstallError {
  const hint = "fetch it again; it must be a zip, or a tar that is plain or has gzip, xz, zstd or bzip2 compression";
  return new RinstallError("invalid-archive", message, { hint, cause: NAMELESS });
}

export function unsupported(feature: string): RinstallError {
  const message = `uses ${feature}, which is not supported`;
  return new RinstallError("invalid-archive", message, { hint: UNPACK_IT_YOURSELF, cause: NAMELESS });
}

export function beyondLimit(excess: string): RinstallError {
  return new RinstallError("limit-exceeded", `has ${excess}`, { hint: UNPACK_IT_YOURSELF, cause: NAMELESS });
}

/** Completes a reader's error, and leaves any other as it is. */
export function naming(name: string, error: unknown): unknown {
  if (!(error instanceof RinstallError) || error.cause !== NAMELESS) return error;
  return new RinstallError(error.code, `the archive ${name} ${error.message}`, { hint: error.hint });
}

export function assertWithinLimits(name: string, bytes: number, members: number): void {
  if (bytes <= MAX_UNPACKED_BYTES && members <= MAX_MEMBERS) return;
  const limit = members > MAX_MEMBERS ? `${MAX_MEMBERS} members` : `${MAX_UNPACKED_BYTES / 1024 ** 3} GiB`;
  throw new RinstallError("limit-exceeded", `${name} unpacks to more than the limit of ${limit}`, {
    hint: UNPACK_IT_YOURSELF,
  });
}
