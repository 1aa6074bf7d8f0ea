import { diff3Merge } from "node-diff3";
import { tolerating } from "../errors.js";
import type { FileClaim } from "../layout/types.js";
import { isBinary, MAX_CONFIG_BYTES, readShipped, readSmallFile } from "../record/shipped.js";
import type { SourceTree } from "../source/types.js";
import type { InstallPlanning } from "./moves.js";

/** Finding a merge can take time with the square of this. */
const MAX_LINES = 10_000;

/** Reads the new versions beforehand, because an archive gives them only in one pass. */
export async function mergerFor(
  { layout, outgoing, hasher, draft }: InstallPlanning,
  sources: SourceTree,
): Promise<InstallPlanning["merge"]> {
  const theirs = new Map<FileClaim, Uint8Array>();
  const unread: FileClaim[] = [];
  for (const [location, claim] of layout.files) {
    const { content } = claim;
    if (outgoing.get(location)?.entry.replace !== false || content.type === "link") continue;
    if (content.type === "bytes") theirs.set(claim, content.bytes);
    else if (content.size <= MAX_CONFIG_BYTES) unread.push(claim);
  }
  const read = await sources.read(unread.map(({ sourcePath }) => sourcePath));
  for (const [index, claim] of unread.entries()) theirs.set(claim, read[index] as Buffer);

  return ({ claim, location, stats }, base) => {
    const owner = outgoing.get(location)?.package as string;
    const shipped = (): Buffer | undefined =>
      readShipped(draft.site.state?.location as string, owner, base ?? "", hasher);
    const original = base === undefined ? undefined : tolerating(["EACCES"], shipped);
    if (!original) return "the version that your edits started from is unknown";
    const mine = stats.isFile() ? tolerating(["EACCES"], () => readSmallFile(location)) : undefined;
    const [ours, common, incoming] = [mine, original, theirs.get(claim)].map(linesOf);
    if (!ours || !common || !incoming) return "it is binary, too long, or not a plain file";
    const regions = diff3Merge(ours, common, incoming, { excludeFalseConflicts: true });
    if (regions.some(({ conflict }) => conflict)) return "you and the package changed the same lines";
    return Buffer.from(regions.flatMap(({ ok = [] }) => ok).join(""), "latin1");
  };
}

/** Each with its line end, and byte for byte. Nothing for what cannot be merged. */
function linesOf(bytes: Uint8Array | undefined): string[] | undefined {
  const buffer = bytes && Buffer.from(bytes);
  const lines = buffer && !isBinary(buffer) ? (buffer.toString("latin1").match(/[^\n]*\n|[^\n]+/g) ?? []) : undefined;
  return lines && lines.length <= MAX_LINES ? lines : undefined;
}
