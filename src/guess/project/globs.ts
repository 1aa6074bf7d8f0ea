// One glob in place of many entries. It also takes in the pages, or the library's version, of the next release.

import { posix } from "node:path";
import { globOf } from "../../layout/glob/match.js";
import { nameOf } from "../../os/paths.js";
import type { SourceTree } from "../../source/types.js";
import type { Proposal } from "../proposal.js";

const MIN_PAGES = 4;
/** The ending of the directory that Meson keeps beside each thing that it builds. */
const MESON_OBJECTS = ".p";
const PLAIN_PATH = /^[\w./+@ -]+$/;

/** A glob is used only if it matches nothing but what is proposed, and puts each file in the same place. */
export function withGlobs(proposals: readonly Proposal[], sources: SourceTree): Proposal[] {
  const groups = new Map<string, Proposal[]>();
  for (const proposal of proposals) {
    const glob = globFor(proposal);
    if (glob) groups.set(glob, [...(groups.get(glob) ?? []), proposal]);
  }
  const replaced = new Map<Proposal, Proposal[]>();
  for (const [glob, group] of groups) {
    const first = group[0] as Proposal;
    const { key } = first;
    const dst = directoryOf(first);
    const { matches } = globOf(posix.basename(glob));
    const links = proposals.filter((one) => one.key === key && matches(one.fields.link ?? ""));
    const matched = sources
      .list(posix.join(sources.roots.project, posix.dirname(glob)))
      .filter(({ path }) => matches(nameOf(path)));
    const wanted = matched.filter(({ path }) => !path.endsWith(MESON_OBJECTS));
    const members = wanted.map((source) => {
      const name = nameOf(source.path);
      return source.type === "link"
        ? links.find(({ fields }) => fields.dst === name && matches(source.target))
        : group.find((one) => posix.basename(one.fields.src ?? "") === name && directoryOf(one) === dst);
    });
    if (members.length < (key === "man" ? MIN_PAGES : 1) || members.includes(undefined)) continue;
    // A link outside the glob would go on naming the library's old version.
    if (key === "libs" && !links.every((link) => members.includes(link))) continue;
    for (const member of members) replaced.set(member as Proposal, []);
    const exclude = wanted.length < matched.length ? [`*${MESON_OBJECTS}`] : undefined;
    replaced.set(first, [{ key, fields: { src: glob, dst, exclude }, isGlob: true }]);
  }
  return proposals.flatMap((proposal) => replaced.get(proposal) ?? proposal);
}

function globFor({ key, fields: { src = "", dst, ...rest } }: Proposal): string | undefined {
  if (!PLAIN_PATH.test(src) || Object.values(rest).some((value) => value !== undefined)) return undefined;
  if (key === "libs") return !dst && /\.so(\.\d+)+$/.test(src) ? src.replace(/(\.\d+)+$/, "*") : undefined;
  if (key !== "man" || (dst && posix.basename(dst) !== posix.basename(src))) return undefined;
  const ending = /\.\w+(\.gz)?$/.exec(src)?.[0];
  return ending && posix.join(posix.dirname(src), `*${ending}`);
}

/** For a translated page. */
function directoryOf({ fields: { dst } }: Proposal): string | undefined {
  return dst?.includes("/") ? `${posix.dirname(dst)}/` : undefined;
}
