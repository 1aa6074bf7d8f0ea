// From the claims of an install to those of a package, by a distribution's habits.

import { posix } from "node:path";
import { RinstallError } from "../../errors.js";
import { bytesOf, withBytes } from "../../layout/claim-bytes.js";
import { neutralGzipOf } from "../../layout/gzip.js";
import type { Claim } from "../../layout/types.js";
import { ELF_MAGIC, elfHeaderOf } from "../../os/elf.js";
import { nameOf, parentOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import { HEAD_BYTES, type SourceTree } from "../../source/types.js";
import type { Compiled } from "./architecture.js";
import type { Format, Habits } from "./types.js";

export const SHARED_LIBRARY = /\.so(\.[\d.]+\w*)?$/;
const MAY_BE_COMPILED = /\.(so|a|o|ko|node)(\.|$)/;
const MANUAL = /\/man\/([^/]+\/)?man[^/]+\/[^/]+$|\/info\/[^/]+\.info(-\d+)?$/;
const COMPRESSED = /\.(gz|bz2|xz|lzma|lz|zst|Z)$/;

export interface Survey {
  /** By claim: the ELF files, and the libraries of such. */
  compiled: Map<Claim, Compiled>;
  /** By claim: the name of a script's interpreter. */
  interpreters: Map<Claim, string>;
}

export async function surveyOf(claims: readonly Claim[], sources: SourceTree): Promise<Survey> {
  const heads = new Map<Claim, Buffer>();
  for (const claim of claims) {
    const { content, mode, path, sourcePath } = claim;
    if (!content || content.type === "link" || !(mode & 0o111 || MAY_BE_COMPILED.test(nameOf(path)))) continue;
    heads.set(
      claim,
      content.type === "bytes" ? Buffer.from(content.bytes.subarray(0, HEAD_BYTES)) : sources.headOf(sourcePath),
    );
  }
  const archives = [...heads].flatMap(([claim, head]) => (head.toString("latin1", 0, 8) === "!<arch>\n" ? claim : []));
  for await (const [claim, whole] of withBytes(archives, sources)) {
    const member = whole.subarray(whole.indexOf(ELF_MAGIC, 0, "latin1"));
    heads.set(claim, Buffer.from(member.subarray(0, HEAD_BYTES)));
  }

  const survey: Survey = { compiled: new Map(), interpreters: new Map() };
  for (const [claim, head] of heads) {
    const header = elfHeaderOf(head);
    if (header) survey.compiled.set(claim, { source: claim.source, header });
    const interpreter = /^#![ \t]*\S*\/(?:env[ \t]+(?:-S[ \t]*)?)?([^\s/]+)/.exec(head.toString("latin1"))?.[1];
    if (interpreter) survey.interpreters.set(claim, interpreter);
  }
  return survey;
}

export async function followHabits(claims: readonly Claim[], habits: Habits, sources: SourceTree): Promise<Claim[]> {
  const byPath = new Map(claims.map((claim) => [claim.path, claim]));
  const isToCompress = ({ path, content }: Claim): boolean =>
    content !== undefined && !COMPRESSED.test(path) && (MANUAL.test(path) || habits.compresses?.test(path) === true);
  const targetOf = ({ path, content }: Claim): Claim | undefined =>
    content?.type === "link" ? byPath.get(posix.resolve(parentOf(path), content.target)) : undefined;

  const adapted = new Map<Claim, Claim>();
  /** Each page with the claim that has its text. */
  const pages = new Map<Claim, Claim>();
  for (const claim of claims) {
    const { path, content, entry } = claim;
    const target = targetOf(claim);
    const isLink = content?.type === "link";
    if (isLink && (target ? isToCompress(target) : isToCompress(claim))) {
      const link = { type: "link", target: content.target.replace(/(\.gz)?$/, ".gz") } as const;
      adapted.set(claim, { ...claim, path: isToCompress(claim) ? `${path}.gz` : path, content: link });
    } else if (isToCompress(claim) && (!isLink || (target?.content && target.content.type !== "link"))) {
      // A link to a page that stays in a release's own tree becomes the page.
      pages.set(claim, target ?? claim);
    } else if (
      content &&
      !isLink &&
      entry.mode === undefined &&
      entry.kind.variable !== "bindir" &&
      SHARED_LIBRARY.test(path)
    ) {
      adapted.set(claim, { ...claim, mode: habits.libraryMode });
    }
  }
  const texts = await bytesOf([...pages.values()], sources);
  [...pages].forEach(([claim, { mtime }], index) => {
    const bytes = neutralGzipOf(texts[index] as Buffer);
    const page = { path: `${claim.path}.gz`, content: { type: "bytes", bytes }, mtime, inode: undefined } as const;
    adapted.set(claim, { ...claim, ...page, mode: claim.entry.mode ?? 0o644 });
  });
  return claims.map((claim) => adapted.get(claim) ?? claim);
}

/** What the format cannot hold is a problem, and what its distribution frowns on a warning. */
export function reviewPaths(
  claims: readonly Claim[],
  format: Format,
  problems: RinstallError[],
  warnings: string[],
): void {
  const { reserved, unwelcome } = format.habits;
  const owners = new Map<string, string>();
  for (const { package: pkg, path, content, entry } of claims) {
    const refuse = (problem: string, hint: string): void =>
      void problems.push(
        new RinstallError("invalid-destination", `${path} ${problem}`, { place: entry.placeOf(), hint }),
      );
    const other = content && owners.get(path);
    if (/\p{Cc}|\s$/u.test(path))
      refuse(
        "has a control character, or ends in a space, which a package's lists cannot hold",
        "rename it, or pass --exclude",
      );
    else if (reserved?.test(path))
      refuse(`is where ${format.name} keeps a package's own control files`, "move it, or pass --exclude");
    else if (other && other !== pkg)
      refuse(
        `is in both ${other} and ${pkg}, which could then not be installed together`,
        "leave it to one, and let the other depend on that",
      );
    if (content) owners.set(path, pkg);
  }
  for (const [pattern, remark] of unwelcome) {
    const paths = claims.flatMap(({ path }) => (pattern.test(path) ? path : []));
    if (paths.length > 0)
      warnings.push(`${paths[0]} ${remark}${paths.length > 1 ? ` (also ${someOf(paths.slice(1), 1)})` : ""}`);
  }
}
