import { tolerating } from "../../errors.js";
import type { FileClaim } from "../../layout/types.js";
import { isBinary, MAX_CONFIG_BYTES, readShipped, readSmallFile } from "../../record/shipped.js";
import type { SourceTree } from "../../source/types.js";
import type { InstallPlanning } from "../rules/actions.js";
import { mergeLines } from "./merge-lines.js";

const REASONS = {
  clash: "you and the package changed the same lines",
  "too different": "too many of its repeated lines have changed to tell which is which",
};

/** Reads the new versions beforehand, because an archive gives them only in one pass. */
export async function mergerFor(
  { claimed, outgoing, hasher, draft }: InstallPlanning,
  sources: SourceTree,
): Promise<InstallPlanning["merge"]> {
  const theirs = new Map<FileClaim, Uint8Array>();
  const unread: FileClaim[] = [];
  for (const [location, claim] of claimed.files) {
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
    const [ours, common, incoming] = [mine, original, theirs.get(claim)].map(ifText);
    if (!ours || !common || !incoming) return "it is binary, too long, or not a plain file";
    const merged = mergeLines(ours, common, incoming);
    return typeof merged === "string" ? REASONS[merged] : merged;
  };
}

function ifText(bytes: Uint8Array | undefined): Buffer | undefined {
  const buffer = bytes && bytes.length <= MAX_CONFIG_BYTES ? Buffer.from(bytes) : undefined;
  return buffer && !isBinary(buffer) ? buffer : undefined;
}
