import type { Reference } from "./reference.js";

export interface Release {
  /** With the repository's new name, if it was renamed. */
  reference: Reference;
  /** The OWNER/REPO that was asked for, if it was renamed. */
  formerly?: string;
  tag: string;
  /** From the tag. None if that has no number. */
  version?: string;
  /** In ISO 8601. */
  published?: string;
  assets: Asset[];
}

export interface Asset {
  /** Printable, and holds no slash. */
  name: string;
  sha256?: string;
  size: number;
  isUploaded: boolean;
  /** Both are https. Only the API's opens a private repository. */
  apiUrl: string;
  publicUrl: string;
}
