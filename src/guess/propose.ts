import { existsSync } from "node:fs";
import { basename, dirname, join, posix } from "node:path";
import { Document, Scalar, visit } from "yaml";
import type { Environment } from "../dirs/variables.js";
import { isWithin } from "../paths.js";
import { cargoMetadataOf } from "../source/cargo.js";
import { KINDS } from "../spec/kinds.js";
import { LATEST_VERSION } from "../spec/version.js";
import { type Proposal, recognise } from "./recognise.js";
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

  const pkg: Record<string, unknown> = isRust ? { type: "rust" } : {};
  for (const { key } of KINDS) {
    const entries = proposals.filter((proposal) => proposal.key === key).map(entryOf);
    const [outer, shell] = key.split(".") as [string, string?];
    if (entries.length > 0) pkg[outer] = shell ? { ...(pkg[outer] as object), [shell]: entries } : entries;
  }
  const document = new Document(
    { rinstall: LATEST_VERSION, pkgs: new Map([[name, pkg]]) },
    { version: "1.2", compat: "yaml-1.1" },
  );
  visit(document, {
    Scalar(_key, node) {
      // Block scalars and bare odd characters are too easy to damage in an editor.
      if (typeof node.value === "string" && /[^\p{L}\p{N} ./+_@$-]/u.test(node.value)) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const body = document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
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
    const { src = "", dst = "", dimensions, type, tmpl } = proposal.fields;
    const destination = [proposal.key, dimensions, type, dst, dst && !dst.endsWith("/") ? "" : posix.basename(src)]
      .filter(Boolean)
      .join("/");
    if (!byDestination.has(destination) || (tmpl && !byDestination.get(destination)?.fields.tmpl))
      byDestination.set(destination, proposal);
  }
  return [...byDestination.values()];
}

function entryOf({ fields }: Proposal): unknown {
  const src = fields.src?.replace(/[*{]/g, "\\$&").replace(/^\$PROJECTDIR\//, "./$&");
  const given = Object.entries({ ...fields, src }).filter(([, value]) => value !== undefined);
  return given.length === 1 ? src : Object.fromEntries(given);
}
