import { addedFilesOf } from "../plan/disk/added-files.js";
import type { Installation } from "./installation.js";
import type { AddedPath } from "./types.js";

export function addedPathsOf(installation: Installation, packages: readonly string[]): AddedPath[] {
  const { disk } = installation;
  let owned: Set<string> | undefined;
  const isOwned = (location: string): boolean => {
    owned ??= new Set(
      installation
        .recordsOf(installation.packages)
        .flatMap(([, { entries }]) => entries.map(({ path }) => disk.locationOf(path))),
    );
    return owned.has(location);
  };
  return installation
    .recordsOf(packages)
    .flatMap(([pkg, record]) =>
      addedFilesOf(disk, pkg, record, isOwned).map((path) => ({ package: pkg, path: disk.show(path) })),
    );
}
