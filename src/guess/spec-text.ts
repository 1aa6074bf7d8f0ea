import { Document, Scalar, visit } from "yaml";
import { KINDS } from "../spec/kinds.js";
import { LATEST_VERSION } from "../spec/version.js";
import type { Proposal } from "./proposal.js";

/** An install.yml with one package, whose `settings` come before its entries. */
export function specTextOf(name: string, proposals: readonly Proposal[], settings: object = {}): string {
  const entries = proposals.map((proposal) => ({ key: proposal.key, value: entryOf(proposal) }));
  return packageTextOf(name, entries, settings);
}

/** The same, from entries that are data or YAML nodes already. */
export function packageTextOf(name: string, all: readonly { key: string; value: unknown }[], settings: object): string {
  const pkg: Record<string, unknown> = { ...settings };
  for (const { key } of KINDS) {
    const entries = all.filter((entry) => entry.key === key).map(({ value }) => value);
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
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}

/** A `src` that means this very path. */
export function escapedSource(path: string): string {
  return path.replace(/[*{]/g, "\\$&").replace(/^\$PROJECTDIR\//, "./$&");
}

function entryOf({ fields, isGlob }: Proposal): unknown {
  const src = isGlob || fields.flatten ? fields.src : fields.src && escapedSource(fields.src);
  const given = Object.entries({ ...fields, src }).filter(([, value]) => value !== undefined);
  return given.length === 1 ? src : Object.fromEntries(given);
}
