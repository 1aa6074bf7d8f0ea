// Where a project's files go in each format. That depends on their architecture, which only the files can tell.

import { type Directories, resolveDirectories } from "../../dirs/resolve.js";
import type { Environment, Variable, VariableValues } from "../../dirs/variables.js";
import { throwIfAny } from "../../errors.js";
import { type Findings, layOutProject } from "../../layout/layout.js";
import { type SelectionOptions, selectPackages } from "../../layout/selection.js";
import type { Claim } from "../../layout/types.js";
import { isWithin, parentOf } from "../../os/paths.js";
import type { Project, SourceTree } from "../../source/types.js";
import {
  type Architecture,
  architecturesAmong,
  directoryFor,
  INDEPENDENT,
  soleArchitectureOf,
} from "./architecture.js";
import { builtInPathWarnings, defaultPrefixWarnings } from "./built-in-paths.js";
import { followHabits, reviewPaths, type Survey, surveyOf } from "./contents.js";
import { withStagedOwners } from "./staged-owners.js";
import type { Format } from "./types.js";

const PACKAGE_FILE = /\.(deb|rpm|pkg\.tar\.zst)$/;

export interface PackageLayout extends Survey {
  sources: SourceTree;
  directories: Directories;
  claims: Claim[];
  /** By package. */
  architectures: Map<string, Architecture>;
}

interface Choices {
  env: Environment;
  selection: SelectionOptions;
  directories: VariableValues;
  /** By default that of the programs. */
  architecture?: Architecture;
  /** The location of the directory for the packages. */
  output: string;
}

export class PackageLayouts {
  private readonly layouts = new Map<Format, PackageLayout>();
  private architecture?: Architecture;

  constructor(
    private readonly project: Project,
    private readonly choices: Choices,
    private readonly remarks: Omit<Findings, "problems">,
  ) {
    this.architecture = choices.architecture;
  }

  async of(format: Format): Promise<PackageLayout> {
    const known = this.layouts.get(format);
    if (known) return known;
    const assumed = this.architecture ?? INDEPENDENT;
    const findings: Findings = { problems: [], warnings: [], notes: [] };
    const [directories, claims] = await this.layOut(format, assumed, findings);
    const survey = await surveyOf(claims, this.project.sources);
    const found = architecturesAmong([...survey.compiled.values()]);
    this.architecture ??= soleArchitectureOf(found);
    if (this.architecture !== assumed) return this.of(format);

    if (found.size > 0 && !found.has(assumed))
      findings.warnings.push(
        `--arch says ${assumed.deb}, but ${[...found].map(([{ deb }, source]) => `${source} is for ${deb}`).join(", and ")}`,
      );
    reviewPaths(claims, format, findings.problems, findings.warnings);
    for (const [variable, usual] of Object.entries(format.habits.abandons ?? {}))
      findings.warnings.push(
        ...(await builtInPathWarnings(claims, variable as Variable, usual, directories, this.project.sources)),
      );
    findings.warnings.push(...(await defaultPrefixWarnings(claims, survey.compiled.keys(), this.project.sources)));
    const architectures = new Map<string, Architecture>();
    const libdir = directories.values.libdir as string;
    for (const { name } of selectPackages(this.project.spec, this.choices.selection.packages)) {
      const own = claims.filter((claim) => claim.package === name);
      if (own.length === 0) findings.warnings.push(`the package ${name} has no files`);
      // Headers and links to libraries are no programs, but may lie in an architecture's directory.
      const isSpecific =
        this.choices.architecture || own.some((claim) => survey.compiled.has(claim) || isWithin(libdir, claim.path));
      architectures.set(name, isSpecific ? assumed : INDEPENDENT);
    }
    throwIfAny(findings.problems);
    this.remarks.warnings.push(...findings.warnings);
    this.remarks.notes.push(...findings.notes);
    const layout = { ...survey, sources: this.project.sources, directories, claims, architectures };
    this.layouts.set(format, layout);
    return layout;
  }

  /** Neither the environment nor a rinstall.yml has a say, so that a package is the same whoever builds it. */
  private async layOut(
    { habits }: Format,
    architecture: Architecture,
    findings: Findings,
  ): Promise<[Directories, Claim[]]> {
    const { project, choices } = this;
    const usual = Object.entries(habits.directories).map(([name, text]) => [name, directoryFor(architecture, text)]);
    const given = Object.entries(choices.directories).filter(([, text]) => text !== undefined);
    const stage = project.spec.packages[0]?.stage;
    if (stage && given.length > 0)
      findings.notes.push("a staged tree keeps its paths, whatever the directory flags say");
    const directories = await resolveDirectories({
      scope: "system",
      env: {},
      cwd: "/",
      config: false,
      isStaged: true,
      directories: Object.fromEntries([...usual, ...given]),
    });
    const options = {
      ...choices.selection,
      target: { platform: "linux", locations: habits.locations },
      env: {},
      locate: (path: string) => path,
    };
    const laidOut = await layOutProject(project, directories, options, findings);
    throwIfAny(findings.problems);
    // The packages of an earlier run may lie among the sources.
    const claims = laidOut.filter(
      ({ nested, sourcePath }) => !(nested && parentOf(sourcePath) === choices.output && PACKAGE_FILE.test(sourcePath)),
    );
    const adapted = await followHabits(claims, habits, project.sources);
    if (!stage) return [directories, adapted];
    if (adapted.some(({ path, mode }, index) => path !== claims[index]?.path || mode !== claims[index]?.mode))
      findings.notes.push(
        'a staged tree keeps its paths and modes, so man pages and libraries are not as linters want them; "rinstall init --staged" gives an install.yml that adapts them',
      );
    return [directories, project.sources.isOnDisk ? await withStagedOwners(claims, stage.root, choices.env) : claims];
  }
}
