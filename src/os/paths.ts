// These helpers take normalised paths only, which lets them skip the parsing that node:path does on every call.

/** Turns a final path into a location, which is the same for every spelling, such as /lib/x and /usr/lib/x. */
export type Locate = (path: string) => string;

export function childOf(directory: string, name: string): string {
  return directory === "/" ? `/${name}` : `${directory}/${name}`;
}

export function parentOf(absolute: string): string {
  return absolute.slice(0, absolute.lastIndexOf("/")) || "/";
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Whether `path` is `directory` or lies below it. */
export function isWithin(directory: string, path: string): boolean {
  return (
    path.startsWith(directory) &&
    (directory === "/" || path.length === directory.length || path[directory.length] === "/")
  );
}

/** `absolute` and each directory above it, nearest first, without the root. */
export function lineageOf(absolute: string): string[] {
  const lineage: string[] = [];
  for (let path = absolute; path !== "/"; path = parentOf(path)) lineage.push(path);
  return lineage;
}

/** The lineages of many paths. Each directory is looked at once, however deep the paths. */
export function lineagesOf(absolutes: Iterable<string>): Set<string> {
  const all = new Set<string>();
  for (const absolute of absolutes) {
    for (let path = absolute; path !== "/" && !all.has(path); path = parentOf(path)) all.add(path);
  }
  return all;
}

export function withoutTrailingSlash(path: string): string {
  return path.length > 1 && path.endsWith("/") ? path.slice(0, -1) : path;
}
