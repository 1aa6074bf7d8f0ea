// What a guess says of a file: an entry to propose, or why there is none.
import { posix } from "node:path";
import type { Found } from "./found.js";

/** An entry to propose, under a kind's key. */
export interface Proposal {
  key: string;
  fields: {
    src?: string;
    link?: string;
    dst?: string;
    tmpl?: true;
    optional?: true;
    dimensions?: string;
    pixmaps?: true;
    type?: string;
    exclude?: string[];
    mode?: string;
    flatten?: true;
    config?: true;
    wrapper?: true;
    replace?: Record<string, string>;
  };
  /** Its `src` is a pattern, and not a path. */
  isGlob?: true;
  /** What its template needs declared. */
  vars?: Record<string, string>;
}

/** A likely file that is not proposed. */
export interface Omission {
  path: string;
  reason: string;
}

export type Guess = Proposal | Omission;

export const isProposal = (guess: Guess): guess is Proposal => "key" in guess;
export const omit = ({ path }: { path: string }, reason: string): Omission => ({ path, reason });

export const as = (key: string, { path }: Found, more: Proposal["fields"] = {}): Proposal => ({
  key,
  fields: { src: path, ...more },
});

/** Equal for two proposals that would install to one path. */
export function destinationOf({ key, fields: { src = "", dst = "", dimensions, type } }: Proposal): string {
  return [key, dimensions, type, dst, dst && !dst.endsWith("/") ? "" : posix.basename(src)].filter(Boolean).join("/");
}
