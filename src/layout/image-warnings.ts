// What is worth a second look in a tree that a stranger's build staged.
import { closeSync, openSync, readSync } from "node:fs";
import { isWithin } from "../paths.js";
import type { Claim } from "./claims.js";

const MAX_NAMED = 10;
const PIECE_BYTES = 1024 * 1024;

/** `stagedAt` are the stage's own paths, which mean nothing once it is installed. */
export function imageWarningsOf(claims: readonly Claim[], stagedAt: readonly string[]): string[] {
  const buffer = Buffer.allocUnsafe(PIECE_BYTES);
  const isRegular = ({ content }: Claim): boolean => content !== undefined && content.type !== "link";
  const namesStage = ({ content }: Claim): boolean =>
    content?.type === "link"
      ? stagedAt.some((stage) => isWithin(stage, content.target))
      : content?.type === "file" && holdsAny(content.path, stagedAt, buffer);
  const checks: [(claim: Claim) => boolean, string][] = [
    [
      (claim) => isRegular(claim) && (claim.mode & 0o6000) !== 0,
      "is set-id: anyone may run it with the rights of whoever installs it",
    ],
    [(claim) => isRegular(claim) && (claim.mode & 0o002) !== 0, "can be written by anyone"],
    [({ directoryMode = 0 }) => (directoryMode & 0o1002) === 0o002, "is a directory that anyone can write"],
    [
      namesStage,
      `contains the stage's own path, ${stagedAt[0]}: build for the final prefix, and give the stage only as DESTDIR`,
    ],
  ];
  return checks.flatMap(([applies, problem]) => {
    const paths = claims.filter(applies).map(({ path }) => path);
    const rest = paths.length > MAX_NAMED ? [`each of ${paths.length - MAX_NAMED} more`] : [];
    return [...paths.slice(0, MAX_NAMED), ...rest].map((subject) => `${subject} ${problem}`);
  });
}

function holdsAny(file: string, paths: readonly string[], buffer: Buffer): boolean {
  const overlap = Math.max(...paths.map((path) => Buffer.byteLength(path))) + 1;
  const fd = openSync(file, "r");
  try {
    for (let position = 0; ; position += buffer.length - overlap) {
      const piece = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, position));
      const isLast = piece.length < buffer.length;
      if (paths.some((path) => holdsPath(piece, path, isLast))) return true;
      if (isLast) return false;
    }
  } finally {
    closeSync(fd);
  }
}

/** As a whole name: /tmp/stage is not in /tmp/stages. */
function holdsPath(piece: Buffer, path: string, isLast: boolean): boolean {
  for (let at = piece.indexOf(path); at >= 0; at = piece.indexOf(path, at + 1)) {
    const next = piece[at + Buffer.byteLength(path)];
    if (next === undefined ? isLast : !/[\w.-]/.test(String.fromCharCode(next))) return true;
  }
  return false;
}
