/** One file that is not as its package's record says. */
export interface Finding {
  package: string;
  path: string;
  problem: "missing" | "edited" | "mode-changed" | "unreadable";
  config: boolean;
  /** Configuration is there to be changed, so only its absence is a failure. That of an empty directory is none. */
  failure: boolean;
  mode?: string;
  expectedMode?: string;
}
