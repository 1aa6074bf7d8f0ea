/** What the reader of every archive format gives. */
export interface ArchiveMember {
  /** As stored: it may be in any encoding, and lead anywhere. */
  path: Buffer;
  type: "file" | "directory" | "symlink" | "hard link" | { unsupported: string };
  mode: number;
  /** The archive has none for it, and `mode` is a default. */
  lacksMode?: boolean;
  /** Of the content, with the holes of a sparse file. */
  size: number;
  isSparse?: boolean;
  /** In milliseconds. */
  mtime: number;
  linkTarget: Buffer;
  /** Must be read to its end before the next member. The pieces must not be written to. */
  content: AsyncIterable<Buffer>;
  /** Takes the place of reading `content`, where something must. It fills no holes. */
  skip?(): Promise<void>;
  /** It is the whole of a file that is no archive. Its size shows only in reading it, and is given as 0. */
  isLone?: boolean;
}
