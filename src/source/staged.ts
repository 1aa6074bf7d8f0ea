import { RinstallError } from "../errors.js";
import { LATEST_VERSION } from "../spec/version.js";
import { DirectoryTree } from "./directory.js";
import type { Fetched, FetchOptions, Project, SourceTree } from "./types.js";

/** A tree that a build installed into a DESTDIR, or an archive of one. */
export async function openStaged(
  { archive, directory, typedPath, fileName }: Fetched,
  name: string,
  options: FetchOptions,
): Promise<Project> {
  if (directory === "/")
    throw new RinstallError("usage", "the staged tree cannot be / itself", {
      hint: "give --staged the directory that was DESTDIR",
    });
  const sources = archive
    ? await (await import("./archive/index-archive.js")).indexArchive(archive, undefined, options)
    : new DirectoryTree({ project: directory, isRelease: false });
  const root = directory ?? "/";
  sources.roots = { project: root, isRelease: false };
  if (!holdsFile(sources, root)) {
    throw new RinstallError("missing-source", `the staged tree ${fileName} holds no file`, {
      hint: 'stage it first, as with make DESTDIR="$PWD/stage" install; a build that ignores DESTDIR installs straight into its prefix',
    });
  }
  const stagedAt = archive ? [] : [...new Set([typedPath, directory])];
  const pkg = { name, format: LATEST_VERSION, rust: false, entries: [], stage: { root, stagedAt } };
  return { name: fileName, spec: { version: LATEST_VERSION, packages: [pkg], warnings: [] }, sources };
}

function holdsFile(tree: SourceTree, directory: string): boolean {
  return tree.list(directory).some(({ type, path }) => type !== "directory" || holdsFile(tree, path));
}
