import { statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { ABSENT, RinstallError, tolerating } from "../../errors.js";
import { assertSize, decodeText } from "../../input/text.js";
import { childOf, nameOf } from "../../paths.js";
import { parseSpec } from "../../spec/parse.js";
import { profilePathOf } from "../cargo.js";
import { RELEASE_MARKER } from "../lookup.js";
import { type ProjectOptions, SPEC_PATHS } from "../project.js";
import type { FileSource, Project } from "../types.js";
import { indexArchive } from "./index-archive.js";
import type { ArchiveTree } from "./tree.js";

export async function openArchive(name: string, options: ProjectOptions): Promise<Project> {
  const archive = resolve(options.cwd, name);
  const stats = tolerating(ABSENT, () => statSync(archive));
  if (!stats?.isFile()) {
    throw new RinstallError("not-found", `the archive ${name} ${stats ? "is not a regular file" : "does not exist"}`, {
      hint: "give --tarball a file; it is read twice, so a pipe will not do",
    });
  }
  const tree = await indexArchive({ name, file: archive });

  const { project, spec: specSource } = findSpec(tree, name);
  const isRelease = tree.items.has(childOf(project, RELEASE_MARKER));
  tree.roots = { project, isRelease, cargoOutput: posix.join(project, "target", profilePathOf(options)) };
  const specName = `${name}:${specSource.path.slice(1)}`;
  assertSize(specName, specSource.size);
  const [bytes] = await tree.read([specSource.path]);
  const specFile = decodeText(bytes as Buffer, specName);
  return { spec: await parseSpec(specFile), specFile, specPath: specSource.path, sources: tree };
}

/** The project is the shallowest directory with an install.yml, as there may or may not be a top directory. */
function findSpec(tree: ArchiveTree, name: string): { project: string; spec: FileSource } {
  const depthOf = (path: string): number => (path === "/" ? 0 : path.split("/").length);
  const projects = [...tree.items.keys()]
    .filter((path) => nameOf(path) === "install.yml")
    .map((path) => path.replace(/(\/\.package)?\/install\.yml$/, "") || "/");
  const [project, other] = [...new Set(projects)].sort((a, b) => depthOf(a) - depthOf(b));
  const spec = SPEC_PATHS.map((path) => tree.find(childOf(project ?? "/", path))).find((item) => item?.type === "file");
  if (project && spec?.type === "file" && (!other || depthOf(other) > depthOf(project))) return { project, spec };
  throw new RinstallError("invalid-archive", `${name} holds ${spec && other ? "several projects" : "no install.yml"}`, {
    hint: 'make the archive with "rinstall tarball"',
  });
}
