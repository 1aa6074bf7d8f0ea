// makepkg refuses to run as root, and the format is plain: a tar with a few control files at its start.

import { neutralGzipOf } from "../../layout/gzip.js";
import { someOf } from "../../os/printable.js";
import { fullVersionOf } from "../package/about.js";
import { HABITS } from "../package/habits.js";
import { buildWith } from "../package/tools.js";
import type { Format, Parcel } from "../package/types.js";
import { type TarMember, tarOf } from "../tar.js";
import { controlFilesOf, mtreeOf } from "./control.js";

/** The packages of the libraries that every Arch system has. */
const BASE_LIBRARIES: [soname: RegExp, pkg: string][] = [
  [/^(lib(c|m|dl|rt|pthread|util|resolv)\.so\.\d+|ld-linux.*)$/, "glibc"],
  [/^lib(gcc_s|stdc\+\+)\.so\./, "gcc-libs"],
];

export const ARCH: Format = {
  name: "arch",
  habits: HABITS.arch,
  fileNameOf: (about, architecture) => `${about.name}-${fullVersionOf(about)}-${architecture}.pkg.tar.zst`,

  async write(parcel, siblings, workshop) {
    const { about, files } = parcel;
    const own = new Set(files.map(({ elf }) => elf?.soname));
    const needed = [...new Set(files.flatMap(({ elf }) => elf?.needed ?? []))].filter((name) => !own.has(name));
    const providerOf = (soname: string): string | undefined =>
      BASE_LIBRARIES.find(([pattern]) => pattern.test(soname))?.[1] ??
      siblings.find((each) => each.files.some(({ elf }) => elf?.soname === soname))?.about.name;
    const unknown = needed.filter((soname) => !providerOf(soname));
    if (unknown.length > 0)
      workshop[about.relations.depends.length > 0 ? "notes" : "warnings"].push(
        `no tool here knows which Arch packages have ${someOf(unknown)}, which ${about.ownName} needs; see that "depends" names them`,
      );
    const found = needed.flatMap((soname) => providerOf(soname) ?? []);
    const output = `${workshop.directory}/package.pkg.tar.zst`;
    await buildWith(["zstd", "-q", "-T0", "-12", "-o", output], parcel, workshop, tarOf(membersOf(parcel, found)));
    return output;
  },
};

function membersOf(parcel: Parcel, libraries: readonly string[]): TarMember[] {
  const { about, root, files } = parcel;
  const generated = (path: string, bytes: Buffer): TarMember => ({
    type: "file",
    path,
    mode: 0o644,
    mtime: about.time,
    size: bytes.length,
    content: bytes,
  });
  const control = Object.entries(controlFilesOf(parcel, libraries)).flatMap(([name, text]) =>
    text ? generated(name, Buffer.from(text)) : [],
  );
  const members = files.map(({ path, type, mode, user, group, mtime, size, inode, target }): TarMember => {
    // The script gives set-id bits, along with the accounts that they are meant for.
    const common = { path: path.slice(1), mode: (user ?? group) ? mode & ~0o6000 : mode, mtime: new Date(mtime) };
    if (type === "file") return { ...common, type, size, content: root + path, inode };
    return type === "link" ? { ...common, type, target: target as string } : { ...common, type };
  });
  const mtree = neutralGzipOf(mtreeOf([...control, ...members]));
  return [...control, generated(".MTREE", mtree), ...members];
}
