import { readFileSync } from "node:fs";
import { posix } from "node:path";
import type { Directories } from "../../dirs/resolve.js";
import { decodeText } from "../../input/text.js";
import { type Findings, layOutProject } from "../../layout/layout.js";
import type { Claim } from "../../layout/types.js";
import { readVersions } from "../../source/version-file.js";
import type { Entry } from "../../spec/model.js";
import { parseSpec } from "../../spec/parse.js";
import { decompressed } from "./origins.js";
import { digestOfBytes, modeOf, type Trees } from "./trees.js";
import type { Listing, Node } from "./types.js";

/** Lays out `text`. Gives its entries, and the listings, in the same order, that do not bring just what they stand for. */
export async function verify(
  listings: readonly Listing[],
  text: string,
  trees: Trees,
  directories: Directories,
): Promise<{ entries: Entry[]; wrong: Set<Listing> }> {
  const spec = await parseSpec(decodeText(Buffer.from(text), "the proposed install.yml"));
  await readVersions(spec.packages, trees.sources);
  const entries = spec.packages[0]?.entries ?? [];
  // Whether this user may apply them is not the question.
  for (const entry of entries) Object.assign(entry, { owner: undefined, group: undefined });
  const findings: Findings = { problems: [], warnings: [], notes: [] };
  const project = { name: "install.yml", spec, sources: trees.sources };
  const claims = await layOutProject(project, directories, { env: {}, locate: (path) => path }, findings);
  // By line, as the claims of an icon theme hold a copy of their entry.
  const brought = new Map(entries.map((entry) => [entry.placeOf()?.line, new Map<string, Claim>()]));
  for (const claim of claims) brought.get(claim.entry.placeOf()?.line)?.set(claim.path, claim);
  const faultyLines = new Set(findings.problems.map(({ place }) => place?.line));
  const wrong = new Set(
    listings.filter(({ covers }, index) => {
      const line = entries[index]?.placeOf()?.line;
      const own = brought.get(line);
      if (own?.size !== covers.length || faultyLines.has(line)) return true;
      return !covers.every((node) => isMet(node, own.get(node.path), trees));
    }),
  );
  return { entries, wrong };
}

function isMet(node: Node, claim: Claim | undefined, trees: Trees): boolean {
  if (!claim) return false;
  const { source } = node;
  const { content } = claim;
  const mode = modeOf(node);
  if (!content) return source.type === "directory" && (claim.directoryMode ?? 0o755) === (mode | 0o700);
  if (content.type === "link") return source.type === "link" && source.target === content.target;
  if (source.type !== "file" || claim.mode !== mode) return false;
  if (content.type !== "bytes") {
    const file = trees.nodes.get(posix.normalize(claim.sourcePath));
    return file !== undefined && (file === node || trees.digestOf(file) === trees.digestOf(node));
  }
  if (!claim.entry.gzip) return digestOfBytes(content.bytes) === trees.digestOf(node);
  // No two compressors give the same bytes.
  const wanted = decompressed(readFileSync(source.path));
  return wanted !== undefined && decompressed(content.bytes)?.equals(wanted) === true;
}
