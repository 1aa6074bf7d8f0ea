// The processor that a package is for, from the programs inside it.

import { RinstallError } from "../../errors.js";
import { suggest } from "../../input/suggest.js";
import type { ElfHeader } from "../../os/elf.js";
import type { PackageFormat } from "../../spec/facts.js";

export interface Architecture extends Record<PackageFormat, string> {
  /** Debian's directory below lib. */
  triplet: string;
  /** The header of its ELF files. */
  elf?: { machine: number; bits: number; isBigEndian?: true; flag?: number };
  aliases?: string[];
}

export const INDEPENDENT: Architecture = { deb: "all", rpm: "noarch", arch: "any", triplet: "" };

// biome-ignore format: one row per architecture
const ARCHITECTURES: readonly Architecture[] = [
  INDEPENDENT,
  { deb: "amd64", rpm: "x86_64", arch: "x86_64", triplet: "x86_64-linux-gnu", elf: { machine: 62, bits: 64 }, aliases: ["x86-64", "x64"] },
  { deb: "arm64", rpm: "aarch64", arch: "aarch64", triplet: "aarch64-linux-gnu", elf: { machine: 183, bits: 64 } },
  { deb: "i386", rpm: "i686", arch: "i686", triplet: "i386-linux-gnu", elf: { machine: 3, bits: 32 } },
  { deb: "armel", rpm: "armv5tel", arch: "arm", triplet: "arm-linux-gnueabi", elf: { machine: 40, bits: 32, flag: 0x200 } },
  { deb: "armhf", rpm: "armv7hl", arch: "armv7h", triplet: "arm-linux-gnueabihf", elf: { machine: 40, bits: 32 } },
  { deb: "riscv64", rpm: "riscv64", arch: "riscv64", triplet: "riscv64-linux-gnu", elf: { machine: 243, bits: 64 } },
  { deb: "ppc64el", rpm: "ppc64le", arch: "powerpc64le", triplet: "powerpc64le-linux-gnu", elf: { machine: 21, bits: 64 } },
  { deb: "s390x", rpm: "s390x", arch: "s390x", triplet: "s390x-linux-gnu", elf: { machine: 22, bits: 64, isBigEndian: true } },
  { deb: "loong64", rpm: "loongarch64", arch: "loong64", triplet: "loongarch64-linux-gnu", elf: { machine: 258, bits: 64 } },
];

export interface Compiled {
  /** As messages name it. */
  source: string;
  header: ElfHeader;
}

/** By any distribution's name for it. */
export function architectureNamed(name: string): Architecture {
  const found = ARCHITECTURES.find(({ deb, rpm, arch, aliases = [] }) => [deb, rpm, arch, ...aliases].includes(name));
  if (found) return found;
  const known = ARCHITECTURES.map(({ deb }) => deb);
  throw new RinstallError("usage", `unknown architecture "${name}"`, { hint: suggest(name, known) });
}

/** Objects for a processor that no distribution runs on, such as BPF programs and firmware, are just data. */
export function architecturesAmong(files: readonly Compiled[]): Map<Architecture, string> {
  const found = new Map<Architecture, string>();
  for (const { source, header } of files) {
    const architecture = ARCHITECTURES.find(
      ({ elf }) =>
        elf?.machine === header.machine &&
        elf.bits === header.bits &&
        (elf.isBigEndian ?? false) === header.isBigEndian &&
        (header.flags & (elf.flag ?? 0)) === (elf.flag ?? 0),
    );
    if (architecture && !found.has(architecture)) found.set(architecture, source);
  }
  return found;
}

export function soleArchitectureOf(found: ReadonlyMap<Architecture, string>): Architecture {
  if (found.size <= 1) return [...found.keys()][0] ?? INDEPENDENT;
  const examples = [...found].map(([{ deb }, source]) => `${source} is for ${deb}`).join(", and ");
  throw new RinstallError("invalid-source", `the programs are for different processors: ${examples}`, {
    hint: "say which one the package is for with --arch, or leave the others out with --exclude",
  });
}

/** Fills in a directory of the habits. */
export function directoryFor({ triplet, elf }: Architecture, text: string): string {
  return text.replace("/<triplet>", triplet && `/${triplet}`).replace("<lib>", elf?.bits === 64 ? "lib64" : "lib");
}
