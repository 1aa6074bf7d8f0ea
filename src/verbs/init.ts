// Proposing an install.yml: for a project, for a prebuilt release, or for what a build staged.

import { lstatSync } from "node:fs";
import { join, relative } from "node:path";
import { writeOutput } from "../apply/output.js";
import type { Environment } from "../dirs/variables.js";
import { ABSENT, RinstallError, tolerating } from "../errors.js";
import { isWithin } from "../os/paths.js";
import { SPEC_PATHS } from "../source/project.js";
import type { Project } from "../source/types.js";
import type { Package } from "../spec/model.js";
import { LATEST_VERSION } from "../spec/version.js";
import { directoriesOf, type SiteOptions } from "./site.js";

export interface Proposal {
  text: string;
  /** The directory that it belongs in; none for an archive. */
  root?: string;
  warnings: string[];
  notes: string[];
}

export async function proposalForProject(root: string, env: Environment): Promise<Proposal> {
  const { proposeSpec } = await import("../guess/project/propose.js");
  const schema = join(__dirname, `install-${LATEST_VERSION}.schema.json`);
  const { text, entryCount, warnings } = await proposeSpec(
    root,
    env,
    isWithin(root, schema) ? relative(root, schema) : schema,
  );
  if (entryCount === 0) warnings.push("nothing to install was found; build the project, or add entries by hand");
  return { text, root, warnings, notes: [] };
}

export function proposalForRelease({ spec, specFile, sources, notes = [] }: Project): Proposal {
  const root = sources.isOnDisk ? sources.roots.project : undefined;
  return { text: specFile?.text ?? "", root, warnings: spec.warnings, notes };
}

/** `site` says what the tree was staged for, and its destdir where it lies. */
export async function proposalForStage(root: string, { spec, sources }: Project, site: SiteOptions): Promise<Proposal> {
  if (!sources.isOnDisk)
    throw new RinstallError("usage", `${site.destdir} is not a directory`, {
      hint: "unpack it, and name the directory",
    });
  const { name, version } = spec.packages[0] as Package;
  const { deriveSpec } = await import("../guess/staged/derive.js");
  const directories = await directoriesOf(site);
  return {
    ...(await deriveSpec({ root, stage: sources.roots.project, name, version, directories, env: site.env })),
    root,
  };
}

/** The name of the install.yml that the directory has already. */
export function existingSpecIn(root: string): string | undefined {
  return SPEC_PATHS.find((name) => tolerating(ABSENT, () => lstatSync(join(root, name))));
}

export function specPathIn(root: string): string {
  return join(root, "install.yml");
}

export async function saveProposal(root: string, text: string): Promise<void> {
  const existing = existingSpecIn(root);
  if (existing)
    throw new RinstallError("conflict", `${existing} already exists`, {
      hint: "leave out -y to see the proposal, or move the file away",
    });
  await writeOutput(specPathIn(root), [Buffer.from(text)], { mode: 0o666 & ~process.umask(), exclusive: true });
}
