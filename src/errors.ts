import { getSystemErrorMap } from "node:util";

/** Scripts match on these codes, so a released one keeps its name and meaning. */
export type ErrorCode =
  | "usage"
  | "not-found"
  | "invalid-input"
  | "unsupported-version"
  | "limit-exceeded"
  | "invalid-directory"
  | "missing-source"
  | "invalid-source"
  | "invalid-archive"
  | "download-failed"
  | "wrong-checksum"
  | "invalid-destination"
  | "conflict"
  | "already-installed"
  | "not-installed"
  | "cannot-roll-back"
  | "changed-meanwhile"
  | "recovery-failed"
  | "bad-key"
  | "command-not-found"
  | "command-failed"
  | "step-failed"
  | "git"
  | "interrupted"
  | "system"
  | "internal";

/** A position in an input file. Lines and columns count from 1. */
export interface Place {
  file: string;
  line: number;
  column: number;
  /** The line itself; absent where it might hold a secret. */
  text?: string;
}

interface Details {
  hint?: string;
  place?: Place;
  output?: string;
  cause?: unknown;
  problems?: readonly RinstallError[];
}

/** The one error that rinstall throws. */
export class RinstallError extends Error {
  override readonly name: string = "RinstallError";
  readonly code: ErrorCode;
  /** The way out. */
  readonly hint?: string;
  readonly place?: Place;
  /** What a program that failed wrote on its stderr. */
  readonly output?: string;
  /** Every problem, when several were found together; this error then repeats the first. */
  readonly problems?: readonly RinstallError[];

  constructor(code: ErrorCode, message: string, { hint, place, output, cause, problems }: Details = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.hint = hint;
    this.place = place;
    this.output = output;
    this.problems = problems;
  }
}

export function throwIfAny(problems: readonly RinstallError[]): void {
  const [first] = problems;
  if (!first) return;
  if (problems.length === 1) throw first;
  throw new RinstallError(first.code, first.message, { hint: first.hint, place: first.place, problems });
}

/** Runs a check, and adds its failure to `problems` so that the next check can still run. */
export function collect<T>(problems: RinstallError[], check: () => T): T | undefined {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof RinstallError)) throw error;
    for (const problem of error.problems ?? [error]) problems.push(problem);
    return undefined;
  }
}

/** Whether `error` is a failed system call with one of these codes. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? "");
}

/** Runs a system call for which the given failures just mean "nothing there" or "nothing to do". */
export function tolerating<T>(codes: readonly string[], call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

export const ABSENT: readonly string[] = ["ENOENT", "ENOTDIR"];

const SYSTEM_HINTS: Record<string, string> = {
  ENOSPC: "free some space and run the command again",
  EDQUOT: "free some of your quota and run the command again",
  EACCES: "check the permissions, or run as a user who has them",
  EPERM: "check the permissions, or run as a user who has them",
  EROFS: "remount it writable, or choose another directory",
};

/** Words a failed system call as "cannot `doing`: cause". */
export function systemError(doing: string, cause: unknown, place?: Place): RinstallError {
  if (cause instanceof RinstallError) return cause;
  const { errno, code, message } = cause as NodeJS.ErrnoException;
  const known = errno === undefined ? undefined : getSystemErrorMap().get(errno);
  const reason = known ? `${known[1]} (${known[0]})` : message;
  return new RinstallError("system", `cannot ${doing}: ${reason}`, { hint: SYSTEM_HINTS[code ?? ""], place, cause });
}

export function toRinstallError(error: unknown): RinstallError {
  if (error instanceof RinstallError) return error;
  const { syscall, path, message } = error as NodeJS.ErrnoException;
  if (syscall) return systemError(path ? `${syscall} ${path}` : syscall, error);
  return new RinstallError("internal", `unexpected failure: ${message ?? String(error)}`, {
    hint: "this is a fault in rinstall; RINSTALL_DEBUG=1 shows where it happened",
    cause: error,
  });
}
