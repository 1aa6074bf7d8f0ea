/** One file that is not as its package's record says. */
export interface Finding {
  package: string;
  path: string;
  problem: "missing" | "edited" | "mode-changed" | "owner-changed" | "unreadable";
  config: boolean;
  /** Configuration is there to be changed, so only its absence is a failure. That of an empty directory is none, nor
   * is a changed owner, or a checksum that this user may not see. */
  failure: boolean;
  mode?: string;
  expectedMode?: string;
  /** User ids, if the owner is not the one that the install gave it. This may come with any other problem. */
  uid?: number;
  expectedUid?: number;
}
