// The machine that an asset must run on.
import { elfLinksAt } from "../../os/elf.js";
import type { Machine } from "./pick-asset.js";

export function thisMachine(): Machine {
  const { platform: system, arch: processor } = process;
  return system === "linux" ? { system, processor, libc: libcOf(["/bin/sh", "/usr/bin/env"]) } : { system, processor };
}

/**
 * The loader of the machine's own programs tells. Node's does not, since a bundled Node may be static or bring its own,
 * and nor does a loader that is merely installed. If all are static, only a musl or static build can be trusted to run.
 */
export function libcOf(programs: readonly string[]): "glibc" | "musl" {
  const loader = programs.map(loaderOf).find(Boolean);
  return loader && !loader.includes("ld-musl") ? "glibc" : "musl";
}

function loaderOf(program: string): string | undefined {
  try {
    return elfLinksAt(program)?.interpreter;
  } catch {
    return undefined;
  }
}
