import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { isWithin } from "../paths.js";
import { cargoMetadataOf } from "../source/cargo.js";
import { type Proposal, recognise } from "./recognise.js";
import { destinationOf, specTextOf } from "./spec-text.js";
import { survey } from "./survey.js";

export interface ProposedSpec {
  text: string;
  entryCount: number;
}

/** An install.yml for what the project seems to hold. `schema` is the path that editors should load. */
export async function proposeSpec(root: string, env: Environment, schema: string): Promise<ProposedSpec> {
  const isRust = existsSync(join(root, "Cargo.toml"));
  const built = isRust ? await cargoProposals(root, env) : { proposals: [] };
  const name = built.name ?? (basename(root).replace(/-v?\d+(\.\d+)+$/, "") || "project");
  const proposals = withoutCollisions([
    ...built.proposals,
    ...recognise(survey(root), name, built.proposals.length > 0),
  ]);

  const body = specTextOf(name, proposals, isRust ? { type: "rust" } : {});
  return { text: `# yaml-language-server: $schema=${encodeURI(schema)}\n${body}`, entryCount: proposals.length };
}

async function cargoProposals(root: string, env: Environment): Promise<{ name?: string; proposals: Proposal[] }> {
  const { metadata } = await cargoMetadataOf(root, env);
  if (!metadata) {
    const output = join(root, "target/release");
    const programs = existsSync(output)
      ? survey(output).filter(({ directory, isExecutable, name }) => !directory && isExecutable && !name.includes("."))
      : [];
    return { proposals: programs.map(({ name }) => ({ key: "exe", fields: { src: name } })) };
  }
  const packages = metadata.packages.filter(
    ({ manifest_path }) => isWithin(root, manifest_path) && !/\/(xtask|fuzz)\/Cargo.toml$/.test(manifest_path),
  );
  const proposals = packages.flatMap(({ targets }) =>
    targets.flatMap(({ name, kind, "required-features": features }): Proposal[] => {
      if (kind.includes("bin"))
        return [{ key: "exe", fields: { src: name, optional: features?.length ? true : undefined } }];
      const suffix = process.platform === "darwin" ? "dylib" : "so";
      return kind.includes("cdylib")
        ? [{ key: "libs", fields: { src: `lib${name.replaceAll("-", "_")}.${suffix}` } }]
        : [];
    }),
  );
  return { name: packages.find(({ manifest_path }) => dirname(manifest_path) === root)?.name, proposals };
}

/** Of two files for one destination the shallower wins, except that a template beats a copy made for some other prefix. */
function withoutCollisions(proposals: readonly Proposal[]): Proposal[] {
  const byDestination = new Map<string, Proposal>();
  for (const proposal of proposals) {
    const { tmpl } = proposal.fields;
    const destination = destinationOf(proposal);
    if (!byDestination.has(destination) || (tmpl && !byDestination.get(destination)?.fields.tmpl))
      byDestination.set(destination, proposal);
  }
  return [...byDestination.values()];
}
