// A file that a guess looks at, and the names that mean the same in a project and in a release.

/** A file or symlink of the project or release. */
export interface Found {
  /** From the root. */
  path: string;
  name: string;
  /** "" at the root. */
  directory: string;
  isExecutable: boolean;
  link?: string;
  /** The start of its content, one character for each byte. */
  head(): string;
}

/** A project's file. A symlink has the content and mode of the file that it leads to, if that is in the project. */
export interface Surveyed extends Found {
  /** The path of the file that has its content; none for a symlink that leads to no file of the project. */
  endsAt?: string;
  /** The directory that its build would install it in, or "" for none. Absent if the build does not say. */
  goesTo?: string;
}

/** Directories that hold other people's files, or files only for developers. */
export const SKIPPED =
  /^(\..*|node_modules|target|vendor|third[-_]party|subprojects|tests?|testdata|fixtures|examples?|bench(es|marks?)?|debian|CMakeFiles|venv|__pycache__)$/;
export const HOUSEKEEPING =
  /^(configure|config\.\w+|autogen|bootstrap|build|compile|depcomp|missing|ltmain|libtool|(un)?install(-sh)?|setup|release|publish|gradlew|mvnw|(run[-_]?)?tests?([-_].*)?|.*[-_]test|ci|lint)(\.\w+)?$/;
export const LICENCE = /^(LICEN[CS]E|COPYING|UNLICENSE|NOTICE)([-._].*)?$/i;
