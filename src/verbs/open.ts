import { flagOf, isVariable } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { suggest } from "../input/suggest.js";
import type { Origin } from "../record/model.js";
import { DirectoryTree } from "../source/directory.js";
import { hasSpec, noAssets, nothingToSum, openProject, type ProjectOptions } from "../source/project.js";
import type { Fetched, FetchOptions, Project, SourceTree } from "../source/types.js";
import type { Package } from "../spec/model.js";
export interface SourceOptions extends ProjectOptions, FetchOptions {
  /** A directory, an archive, a single program, a URL or a release on GitHub. Without an install.yml, its layout is guessed. */
  source?: string;
  /** `source` is an image of `/`. */
  isStaged?: boolean;
  /** An archive with an install.yml. */
  tarball?: string;
  /** The package's name and version, in place of its own. */
  name?: string;
  version?: string;
  /** For a guessed release: the programs that become commands, each as PROGRAM or PROGRAM=NAME. */
  bin?: readonly string[];
  /** Values for the packages' own `vars`. */
  set?: Readonly<Record<string, string>>;
}

/** By default, the project in the working directory. */
export async function openSource(options: SourceOptions): Promise<Project> {
  assertNaming(options);
  const typed = options.source ?? options.tarball;
  if (typed !== undefined)
    return openFetched(await (await import("../source/fetch.js")).fetchSource(typed, options), options);
  if (options.sha256 !== undefined) throw nothingToSum("the project");
  if (options.asset) throw noAssets();
  return withChoices(await openProject(options), options);
}

/** Without `tarball`, the source need not have an install.yml. */
export async function openFetched(fetched: Fetched, options: SourceOptions): Promise<Project> {
  const [opened, origin] = await Promise.all([projectOf(fetched, options), fetched.origin]);
  const layout = options.isStaged ? "staged" : undefined;
  const notes = [...fetched.notes, ...(opened.notes ?? [])];
  const project = await withChoices(
    opened.guess ? opened : { ...opened, origin: { ...origin, layout }, notes },
    options,
  );
  for (const pkg of project.spec.packages) pkg.version ??= fetched.defaults?.version;
  return { ...project, request: requestOf(origin, options) };
}

function requestOf({ type, location }: Origin, { source, tarball, sha256, asset }: SourceOptions): Project["request"] {
  if (type !== "url" && type !== "github") return undefined;
  const pin = sha256 !== undefined ? "sha256" : type === "github" && location.includes("@") ? "tag" : undefined;
  const url = type === "url" ? new URL((source ?? tarball) as string) : undefined;
  return {
    pin,
    lacksAddress: url?.username || url?.password || url?.search ? true : undefined,
    asset: asset || undefined,
  };
}

function assertNaming(options: SourceOptions): void {
  const { name, version } = options;
  if (name !== undefined && !/^(?!\.\.?$)[^/\p{Cc}]{1,200}$/u.test(name))
    throw new RinstallError("usage", `"${name}" cannot be a package's name`, {
      hint: "it becomes a file's name, so choose a short one without a /",
    });
  if (version !== undefined && (typeof version !== "string" || !/^[^\p{Cc}]+$/u.test(version)))
    throw new RinstallError("usage", `"${version}" cannot be a version`, {
      hint: "give --pkg-version one line of text",
    });
  if (options.isStaged && name === undefined)
    throw new RinstallError("usage", "a staged tree does not say what it is called", { hint: "pass --name NAME" });
}

async function withChoices(project: Project, options: SourceOptions): Promise<Project> {
  const { name, version } = options;
  const { packages } = project.spec;
  if (name !== undefined && !packages.every((pkg) => pkg.name === name))
    throw new RinstallError("usage", `${project.name} names its packages itself`, {
      hint: "leave out --name; --pkgs chooses among them",
    });
  if (options.bin?.some(Boolean) && !project.guess)
    throw new RinstallError("usage", `--bin corrects a guess, but ${project.name} says itself where its files go`, {
      hint: options.isStaged ? "leave out --bin" : 'leave out --bin, and rename a program with "dst"',
    });
  if (version !== undefined) for (const pkg of packages) pkg.version = version;
  else if (packages.some(({ versionFile }) => versionFile))
    await (await import("../source/version-file.js")).readVersions(packages, project.sources);
  for (const [key, text] of Object.entries(options.set ?? {})) setVariable(packages, key, text);
  return project;
}

function setVariable(packages: readonly Package[], name: string, text: string): void {
  const declaring = packages.filter(({ vars }) => vars?.has(name));
  for (const { vars } of declaring) vars?.set(name, { text });
  if (declaring.length > 0) return;
  const declared = [...new Set(packages.flatMap(({ vars }) => [...(vars?.keys() ?? [])]))];
  const otherwise = declared.length > 0 ? suggest(name, declared) : 'declare it under "vars" in install.yml';
  throw new RinstallError("usage", `no package declares the variable "${name}"`, {
    hint: isVariable(name) ? `pass ${flagOf(name)}` : otherwise,
  });
}

async function projectOf(fetched: Fetched, options: SourceOptions): Promise<Project> {
  const { directory, archive, fileName, defaults } = fetched;
  const guessed = async (tree: SourceTree, top: string, isLoneFile?: boolean): Promise<Project> => {
    const { env, name, version = defaults?.version } = options;
    const release = {
      fileName,
      isLoneFile,
      env,
      name,
      version,
      defaultName: defaults?.name,
      bin: options.bin?.filter(Boolean),
    };
    return (await import("./guess.js")).guessedProject(tree, top, release, fetched);
  };
  if (options.isStaged)
    return (await import("../source/staged.js")).openStaged(fetched, options.name as string, options);
  if (archive) {
    const [{ indexArchive, indexLoose }, { isListed, projectIn }] = await Promise.all([
      import("../source/archive/index-archive.js"),
      import("../source/archive/find-project.js"),
    ]);
    const isLoose = options.source !== undefined || options.tarball === undefined;
    const tree = await (isLoose ? indexLoose(archive, fileName, options) : indexArchive(archive, undefined, options));
    const project = await (!isLoose || isListed(tree)
      ? projectIn(tree, archive.name, options)
      : guessed(tree, "/", tree.isLoneFile));
    tree.dropIdleHeads();
    return project;
  }
  if (options.source === undefined)
    throw new RinstallError("not-found", `the archive ${options.tarball} is not a regular file`, {
      hint: "leave out --tarball to install from a directory",
    });
  const tree = new DirectoryTree({ project: directory, isRelease: false });
  return hasSpec(tree, directory) ? openProject({ ...options, packageDir: options.source }) : guessed(tree, directory);
}
