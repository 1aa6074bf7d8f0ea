import { resolve } from "node:path";
import { writeOutput } from "../apply/output.js";
import { selectPackages } from "../layout/selection.js";
import { releaseTimeOf } from "../pack/release-time.js";
import { releaseContents } from "../pack/tarball/contents.js";
import { packArchive } from "../pack/tarball/write.js";
import { Disk } from "../plan/disk/disk.js";
import { openProject, type ProjectOptions, throwWithDoubts } from "../source/project.js";
import { readVersions } from "../source/version-file.js";

export interface TarballOptions {
  project: ProjectOptions;
  packages?: string[];
  /** The file to write, and the directory that holds everything in it. */
  name: string;
  top: string;
}

export interface Tarball {
  path: string;
  members: string[];
  warnings: string[];
  write(signal?: AbortSignal): Promise<void>;
}

export async function prepareTarball({ project: where, packages, name, top }: TarballOptions): Promise<Tarball> {
  const mtime = releaseTimeOf(where.env) ?? new Date(0);
  const project = await openProject(where);
  await readVersions(project.spec.packages, project.sources);
  const path = new Disk().locationOf(resolve(where.cwd, name));
  const items = await releaseContents(project, selectPackages(project.spec, packages), path).catch((error) =>
    throwWithDoubts(error, project),
  );
  return {
    path,
    members: items.map((item) => top + item.path),
    warnings: project.spec.warnings,
    write: (signal) => writeOutput(path, packArchive(items, top, mtime), { mode: 0o666 & ~process.umask(), signal }),
  };
}
