// What the build, which writes the V8 code cache, and the launcher, which reads it, must agree on.

export function wrapChunk(source: string): string {
  return `(function (exports, require, module, __dirname) {${source}\n})`;
}

/** V8 checks its version and flags itself, but not the platform. */
export function cachePathOf(chunk: string): string {
  return `${chunk}.${process.platform}-${process.arch}.cache`;
}
