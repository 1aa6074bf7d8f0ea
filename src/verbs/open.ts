import { RinstallError } from "../errors.js";
import type { ReleaseOptions } from "../guess/release.js";
import { DirectoryTree } from "../source/directory.js";
import { hasSpec, nothingToSum, openProject, type ProjectOptions } from "../source/project.js";
import type { Fetched, FetchOptions, Project, SourceTree } from "../source/types.js";
import { parseSpec } from "../spec/parse.js";
export interface SourceOptions extends ProjectOptions, FetchOptions {
  /** A directory, an archive, a single program, or a URL. Without an install.yml, its layout is guessed. */
  source?: string;
  /** `source` is an image of `/`. */
  isStaged?: boolean;
  /** An archive with an install.yml. */
  tarball?: string;
  /** The package's name and version, in place of its own. */
  name?: string;
  version?: string;
}

/** By default, the project in the working directory. */
export async function openSource(options: SourceOptions): Promise<Project> {
  const { name, version } = options;
  if (name !== undefined && !/^(?!\.\.?$)[^/\p{Cc}]{1,200}$/u.test(name))
    throw new RinstallError("usage", `"${name}" cannot be a package's name`, {
      hint: "it becomes a file's name, so choose a short one without a /",
    });
  if (version !== undefined && !/^[^\p{Cc}]+$/u.test(version))
    throw new RinstallError("usage", `"${version}" cannot be a version`, {
      hint: "give --pkg-version one line of text",
    });
  if (options.isStaged && name === undefined)
    throw new RinstallError("usage", "a staged tree does not say what it is called", { hint: "pass --name NAME" });

  const project = await open(options);
  const { packages } = project.spec;
  if (name !== undefined && !packages.every((pkg) => pkg.name === name))
    throw new RinstallError("usage", `${project.name} names its packages itself`, {
      hint: "leave out --name; --pkgs chooses among them",
    });
  for (const pkg of packages) pkg.version = version ?? pkg.version;
  return project;
}

async function open(options: SourceOptions): Promise<Project> {
  const typed = options.source ?? options.tarball;
  if (typed === undefined) {
    if (options.sha256 !== undefined) throw nothingToSum("the project");
    return openProject(options);
  }
  const fetched = await (await import("../source/fetch.js")).fetchSource(typed, options);
  const project = await projectOf(fetched, options);
  return { ...project, notes: [...fetched.notes, ...(project.notes ?? [])] };
}

async function projectOf(fetched: Fetched, options: SourceOptions): Promise<Project> {
  const { directory, archive, fileName } = fetched;
  if (options.isStaged) return (await import("../source/staged.js")).openStaged(fetched, options.name as string);
  if (archive) {
    const [{ indexArchive }, { isListed, projectIn }] = await Promise.all([
      import("../source/archive/index-archive.js"),
      import("../source/archive/open.js"),
    ]);
    const isLoose = options.source !== undefined;
    const tree = await indexArchive(archive, isLoose ? fileName.replace(/\.(gz|xz|zst|bz2)$/, "") : undefined);
    if (!isLoose || isListed(tree)) return projectIn(tree, archive.name, options);
    return guessed(tree, "/", { ...options, fileName, isLoneFile: tree.isLoneFile });
  }
  if (options.source === undefined)
    throw new RinstallError("not-found", `the archive ${options.tarball} is not a regular file`, {
      hint: "leave out --tarball to install from a directory",
    });
  const tree = new DirectoryTree({ project: directory, isRelease: false });
  if (hasSpec(tree, directory)) return openProject({ ...options, packageDir: options.source });
  return guessed(tree, directory, { ...options, fileName });
}

async function guessed(tree: SourceTree, top: string, options: ReleaseOptions): Promise<Project> {
  const { text, root, version, notes, warnings } = await (await import("../guess/release.js")).guessRelease(
    tree,
    top,
    options,
  );
  const specFile = { name: "the guessed install.yml", text, lossy: false };
  const spec = await parseSpec(specFile);
  for (const pkg of spec.packages) pkg.version = version;
  spec.warnings.push(...warnings);
  tree.roots = { project: root, isRelease: false };
  return { name: specFile.name, spec, specFile, sources: tree, notes };
}
