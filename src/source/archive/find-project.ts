import { posix } from "node:path";
import { RinstallError } from "../../errors.js";
import { assertSize, decodeText } from "../../input/text.js";
import { childOf, nameOf } from "../../os/paths.js";
import { parseSpec } from "../../spec/parse.js";
import { profilePathOf } from "../cargo/output.js";
import { RELEASE_MARKER } from "../lookup.js";
import { hasSpec, type ProjectOptions, SPEC_PATHS } from "../project.js";
import type { FileSource, ListedProject } from "../types.js";
import type { ArchiveTree } from "./tree.js";

/** The project that an archive with an install.yml holds. */
export async function projectIn(tree: ArchiveTree, name: string, options: ProjectOptions): Promise<ListedProject> {
  const { project, spec: specSource } = findSpec(tree, name);
  const isRelease = tree.items.has(childOf(project, RELEASE_MARKER));
  tree.roots = { project, isRelease, cargoOutput: posix.join(project, "target", profilePathOf(options)) };
  const specName = `${name}:${specSource.path.slice(1)}`;
  assertSize(specName, specSource.size);
  const [bytes] = await tree.read([specSource.path]);
  const specFile = decodeText(bytes as Buffer, specName);
  return { name: specName, spec: await parseSpec(specFile), specFile, specPath: specSource.path, sources: tree };
}

/** Whether an install.yml stands at the top, or in a directory that holds everything. One deeper down is just a file. */
export function isListed(tree: ArchiveTree, directory: string = "/"): boolean {
  if (hasSpec(tree, directory)) return true;
  const children = tree.list(directory).filter(({ path }) => !nameOf(path).startsWith("."));
  return children.length === 1 && children[0]?.type === "directory" && isListed(tree, children[0].path);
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
    hint: 'make the archive with "rinstall tarball", or leave out --tarball to have its layout guessed',
  });
}
