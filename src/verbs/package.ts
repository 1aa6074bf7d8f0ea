// A distribution's package takes the same road as an install as far as the layout. Then its format takes over.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { transact } from "../apply/apply.js";
import { Scratch } from "../apply/scratch.js";
import type { Environment, VariableValues } from "../dirs/variables.js";
import { collect, RinstallError, throwIfAny } from "../errors.js";
import { type SelectionOptions, selectPackages } from "../layout/selection.js";
import { unlistedClaim } from "../layout/unlisted.js";
import { childOf } from "../os/paths.js";
import { aboutOf, missingFactsOf } from "../pack/package/about.js";
import { architectureNamed } from "../pack/package/architecture.js";
import { type Built, buildPackages } from "../pack/package/build.js";
import { formatsNamed } from "../pack/package/formats.js";
import { PackageLayouts } from "../pack/package/layouts.js";
import { findTool } from "../pack/package/tools.js";
import type { About, Format } from "../pack/package/types.js";
import { releaseTimeOf } from "../pack/release-time.js";
import { Disk } from "../plan/disk/disk.js";
import { treePlanner } from "../plan/tree.js";
import { readFacts } from "../source/facts.js";
import { throwWithDoubts } from "../source/project.js";
import type { Project } from "../source/types.js";
import { type Facts, RELATION_KEYS } from "../spec/facts.js";

export interface PackageOptions {
  cwd: string;
  env: Environment;
  /** By default the machine's own. */
  formats?: string[];
  /** The directory for the packages. */
  output: string;
  selection: SelectionOptions;
  /** These beat the distribution's habits, and install.yml. */
  directories: VariableValues;
  facts: Facts;
  release?: string;
  architecture?: string;
  signal?: AbortSignal;
}

export interface Packages {
  /** Each with its path in the output directory. */
  packages: (Omit<Built, "location"> & { path: string })[];
  warnings: string[];
  notes: string[];
}

/** Writes all the packages or none. */
export async function writePackages(project: Project, options: PackageOptions): Promise<Packages> {
  const { cwd, env, selection, directories, signal } = options;
  const formats = formatsNamed(options.formats);
  const architecture = options.architecture === undefined ? undefined : architectureNamed(options.architecture);
  const { location: output, obstacle } = new Disk().directory(resolve(cwd, options.output));
  if (obstacle) throw obstacle;
  const abouts = await describe(project, formats, options);

  const remarks = { warnings: [...project.spec.warnings], notes: [...(project.notes ?? [])] };
  for (const { version } of project.spec.packages)
    if (/^v?\d+(\.\d+)?-\d+$/.test(version ?? ""))
      remarks.notes.push(
        `the version ${version} becomes ${version?.replace("-", ".")}; for a package's own release, pass --pkg-release`,
      );
  const layouts = new PackageLayouts(project, { env, selection, directories, architecture, output }, remarks);
  for (const format of formats) await layouts.of(format).catch((error) => throwWithDoubts(error, project));
  // rpmbuild's own scripts do not quote their paths.
  const scratch = new Scratch(/^(\/[\w.+-]+)+\/?$/.test(env.TMPDIR ?? "") ? (env.TMPDIR as string) : "/tmp");
  try {
    const built: Built[] = [];
    for (const format of formats) {
      const layout = await layouts.of(format);
      built.push(
        ...(await buildPackages(format, abouts.get(format) as About[], layout, { scratch, env, signal, ...remarks })),
      );
    }
    const claims = built.map(({ name, fileName, location }) => ({
      ...unlistedClaim(name, `/${fileName}`, fileName, { type: "file", path: location, size: statSync(location).size }),
      mode: 0o666 & ~process.umask(),
    }));
    await transact(treePlanner(claims, output, options.output.replace(/\/+$/, "")), { signal, sync: true });
    const packages = built.map(({ location: _, ...each }) => ({ ...each, path: childOf(output, each.fileName) }));
    return { packages, warnings: [...new Set(remarks.warnings)], notes: [...new Set(remarks.notes)] };
  } finally {
    await scratch.remove();
  }
}

/** Throws all that is missing or wrong together: facts and tools. */
async function describe(
  project: Project,
  formats: readonly Format[],
  options: PackageOptions,
): Promise<Map<Format, About[]>> {
  const { env, selection, release = "1" } = options;
  if (!/^\d+(\.\d+)?$/.test(release))
    throw new RinstallError("usage", `"${release}" cannot be a package's release`, {
      hint: "give --pkg-release a number, such as 2",
    });
  const time = releaseTimeOf(env) ?? new Date(Math.floor(Date.now() / 1000) * 1000);
  const problems: RinstallError[] = [];
  const abouts = new Map(formats.map((format): [Format, About[]] => [format, []]));
  for (const pkg of selectPackages(project.spec, selection.packages)) {
    const facts = overlaid(await readFacts(pkg, project.sources), options.facts);
    const missing = missingFactsOf(pkg, facts, formats);
    problems.push(...missing);
    for (const [format, list] of missing.length > 0 ? [] : abouts)
      collect(problems, () => {
        const about = aboutOf(pkg, facts, format, release, time);
        const twin = list.find(({ name }) => name === about.name);
        if (twin)
          throw new RinstallError("invalid-input", `${twin.ownName} and ${pkg.name} are one name to ${format.name}`, {
            hint: "rename one",
          });
        list.push(about);
      });
  }
  for (const { name, habits } of formats.filter(({ habits }) => !findTool(habits.tool.program, env)))
    problems.push(
      new RinstallError("not-found", `the format ${name} needs the program ${habits.tool.program}`, {
        hint: `install the package ${habits.tool.from}`,
      }),
    );
  throwIfAny([...new Map(problems.map((problem) => [problem.message, problem])).values()]);
  return abouts;
}

function overlaid(facts: Facts, flags: Facts): Facts {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  const relations = RELATION_KEYS.map((key) => [key, { ...facts[key], ...flags[key] }]);
  return { ...facts, ...Object.fromEntries([...given, ...relations]) };
}
