import type { Guess } from "../proposal.js";

/** What a Cargo.toml or a package.json says of the project. */
export interface Manifest {
  name?: string;
  versionFile?: string;
  guesses: Guess[];
  warnings?: string[];
  /** For a Rust project. */
  cargoOutput?: string;
  /** The paths at the top that are installed whole, so that their programs need no entries. */
  bundled?: string[];
}
