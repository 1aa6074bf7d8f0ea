// Tells compiled programs by their first bytes.
import type { Found } from "./found.js";

export interface Platform {
  system: string;
  /** Empty if the first bytes do not say. */
  processors: string[];
}

// biome-ignore format: one row per processor
const PROCESSORS: { name: string; node: string; elf: number; machO?: number; pe?: number }[] = [
  { name: "x86-64", node: "x64", elf: 62, machO: 0x1000007, pe: 0x8664 },
  { name: "ARM64", node: "arm64", elf: 183, machO: 0x100000c, pe: 0xaa64 },
  { name: "32-bit x86", node: "ia32", elf: 3, machO: 7, pe: 0x14c },
  { name: "32-bit ARM", node: "arm", elf: 40, machO: 12, pe: 0x1c4 },
  { name: "RISC-V", node: "riscv64", elf: 243 },
  { name: "64-bit PowerPC", node: "ppc64", elf: 21 },
  { name: "s390x", node: "s390x", elf: 22 },
  { name: "LoongArch", node: "loong64", elf: 258 },
  { name: "MIPS", node: "mipsel", elf: 8 },
];
export const SHARED_LIBRARY = /\.(so(\.\d\w*)*|dylib|dll|node)$/i;
const ELF_SYSTEMS: Record<number, string> = { 2: "NetBSD", 6: "Solaris", 9: "FreeBSD", 12: "OpenBSD" };
const SYSTEMS: Record<string, string> = { linux: "Linux", darwin: "macOS", freebsd: "FreeBSD", openbsd: "OpenBSD" };
const ELF_PROGRAM_TYPES = [2, 3];
const MACH_O_PROGRAM_TYPE = 2;
/** A Java class starts like a universal binary, but has its version, 45 or more, in place of the count. */
const MAX_UNIVERSAL_PARTS = 12;

const HOST = {
  system: SYSTEMS[process.platform] ?? process.platform,
  processor: PROCESSORS.find(({ node }) => node === process.arch)?.name ?? process.arch,
};

export function isCompiled(file: Found): boolean {
  return !SHARED_LIBRARY.test(file.name) && platformOf(file.head()) !== undefined;
}

/** What a compiled program was made for. A shared library may pass for one: only its name tells. */
export function platformOf(start: string): Platform | undefined {
  const head = Buffer.from(start, "latin1");
  if (head.length < 20) return undefined;
  if (start.startsWith("\x7fELF")) {
    const at = (offset: number): number => (head[5] === 2 ? head.readUInt16BE(offset) : head.readUInt16LE(offset));
    if (!ELF_PROGRAM_TYPES.includes(at(16))) return undefined;
    return { system: ELF_SYSTEMS[head.readUInt8(7)] ?? "Linux", processors: [processorOf("elf", at(18))] };
  }
  if (/^[\xce\xcf]\xfa\xed\xfe/.test(start) && head.readUInt32LE(12) === MACH_O_PROGRAM_TYPE)
    return { system: "macOS", processors: [processorOf("machO", head.readUInt32LE(4))] };
  if (start.startsWith("\xca\xfe\xba\xbe") && head.readUInt32BE(4) <= MAX_UNIVERSAL_PARTS) {
    const offsets = Array.from({ length: head.readUInt32BE(4) }, (_, part) => 8 + 20 * part);
    const types = offsets.filter((offset) => offset + 4 <= head.length).map((offset) => head.readUInt32BE(offset));
    return { system: "macOS", processors: types.map((type) => processorOf("machO", type)) };
  }
  // Cosmopolitan's programs start like those of Windows, and run everywhere.
  if (start.startsWith("MZqFpD")) return { system: HOST.system, processors: [] };
  if (!start.startsWith("MZ") || head.length < 64 || !head.includes(0)) return undefined;
  const header = head.readUInt32LE(60);
  const processors = header + 6 <= head.length ? [processorOf("pe", head.readUInt16LE(header + 4))] : [];
  return { system: "Windows", processors };
}

function processorOf(format: "elf" | "machO" | "pe", code: number): string {
  return PROCESSORS.find((processor) => processor[format] === code)?.name ?? `processor type ${code}`;
}

/** Both platforms in words, if the program is for another than this machine's. */
export function mismatchOf(platform: Platform | undefined): string | undefined {
  if (!platform) return undefined;
  const { system, processors } = platform;
  if (system === HOST.system && (processors.length === 0 || processors.includes(HOST.processor))) return undefined;
  const built = processors.length > 0 ? `${system} on ${processors.join(" and ")}` : system;
  return `built for ${built}, but this machine is ${HOST.system} on ${HOST.processor}`;
}
