import { type InstallPlanning, replaceFile } from "./actions.js";
/** Keeps the sources' hard links. If one name of a file is written, all are, so that they end up as one file again. */
export function planHardLinks(planning: InstallPlanning): void {
  const { draft, links } = planning;
  const rewritten = new Set<string>();
  for (const [key, { written, left }] of links) {
    if (written.length === 0) continue;
    for (const existing of left) {
      rewritten.add(existing.location);
      replaceFile(planning, existing);
    }
    const hasOwnTime = written.every(({ mtime }) => mtime !== undefined);
    for (const write of written.length > 1 ? written : []) {
      // Names that an administrator gave different access must stay apart.
      write.linkGroup = key + JSON.stringify([write.mode, write.owner, write.attributes]);
      if (!hasOwnTime) write.mtime = undefined;
    }
  }
  draft.times = draft.times.filter(({ location }) => !rewritten.has(location));
}
