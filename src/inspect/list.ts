import { isLink } from "../record/model.js";
import type { Installation } from "./installation.js";
import type { PackageSummary } from "./types.js";
export function summariesOf(installation: Installation): PackageSummary[] {
  const { disk } = installation;
  return installation.recordsOf(installation.packages).map(([name, { path, details, entries }]) => {
    const sizes = entries.flatMap((entry) => (isLink(entry) || entry.offered ? [] : [entry.size]));
    return {
      name,
      record: disk.show(path),
      files: entries.length,
      version: details.version,
      installed: details.installed,
      size: sizes.includes(undefined) ? undefined : (sizes as number[]).reduce((sum, size) => sum + size, 0),
      source: details.source,
      waiting: entries.filter((entry) => entry.offered && disk.stat(entry.path)).map((entry) => disk.show(entry.path)),
    };
  });
}
