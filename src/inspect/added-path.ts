/** Something that no package installed, inside the tree of a release that was kept whole. */
export interface AddedPath {
  package: string;
  /** A directory ends in a slash, and stands for all that it holds. */
  path: string;
}
