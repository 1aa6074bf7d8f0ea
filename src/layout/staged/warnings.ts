// What is worth a second look in a tree that a stranger's build staged.

import { closeSync, openSync, readSync } from "node:fs";
import { isWithin, parentOf } from "../../os/paths.js";
import type { Claim } from "../types.js";

const MAX_NAMED = 10;
const PIECE_BYTES = 1024 * 1024;

/** `stagedAt` are the stage's own paths, which mean nothing once it is installed. */
export function stagedWarningsOf(
  claims: readonly Claim[],
  stagedAt: readonly string[],
  meantFor: string | undefined,
  owner: string,
): string[] {
  return [...misplacementsOf(claims, meantFor), ...fileWarningsOf(claims, stagedAt, owner)];
}

/** `meantFor` is the directory that the command's flags suggest, though they only place the record. */
function misplacementsOf(claims: readonly Claim[], meantFor: string | undefined): string[] {
  const stray = claims.find(
    ({ path, content }) =>
      /^\/(share|include|libexec|man|~[^/]*)\//.test(path) ||
      (parentOf(path) === "/" && content && content.type !== "link"),
  );
  if (stray)
    return [
      `${stray.path} is an odd place: a stage is an image of /, so give its directory to the build as DESTDIR, not as the prefix`,
    ];
  const outside = meantFor && claims.find(({ path, content }) => content && !isWithin(meantFor, path));
  return outside
    ? [
        `${outside.path} is outside ${meantFor}: a staged tree goes where it was built for, so give the build that prefix`,
      ]
    : [];
}

function fileWarningsOf(claims: readonly Claim[], stagedAt: readonly string[], owner: string): string[] {
  const buffer = Buffer.allocUnsafe(PIECE_BYTES);
  const isRegular = ({ content }: Claim): boolean => content !== undefined && content.type !== "link";
  const namesStage = ({ content }: Claim): boolean =>
    content?.type === "link"
      ? stagedAt.some((stage) => isWithin(stage, content.target))
      : content?.type === "file" && holdsAny(content.path, stagedAt, buffer);
  const checks: [(claim: Claim) => boolean, string][] = [
    [
      (claim) => isRegular(claim) && (claim.mode & 0o6000) !== 0,
      `is set-id: anyone may run it with the rights of ${owner}`,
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
