// The control files at the start of an Arch package.

import { createHash } from "node:crypto";
import { indented } from "../../os/shell.js";
import { changeOf, fullVersionOf } from "../package/about.js";
import { digestOf } from "../package/digest.js";
import { unitStepsOf } from "../package/steps.js";
import type { Parcel, Relation } from "../package/types.js";
import type { TarMember } from "../tar.js";

/** By name. One that is empty is not needed. `libraries` are the packages whose libraries it uses. */
export function controlFilesOf(
  { about, architecture, files, steps }: Parcel,
  libraries: readonly string[],
): Record<string, string> {
  const { relations } = about;
  const listOf = (list: Relation[]): string[] =>
    list.flat().map(({ name, operator = "", version = "" }) => name + operator + version);
  const fields = {
    pkgname: about.name,
    pkgbase: about.name,
    pkgver: fullVersionOf(about),
    pkgdesc: about.summary,
    url: about.homepage,
    builddate: Math.floor(about.time.getTime() / 1000),
    packager: about.maintainer,
    size: files.reduce((sum, { size }) => sum + size, 0),
    arch: architecture,
    license: about.license,
    replaces: listOf(relations.replaces),
    conflict: listOf(relations.conflicts),
    provides: listOf(relations.provides),
    backup: files.filter(({ isConfig }) => isConfig).map(({ path }) => path.slice(1)),
    depend: [...new Set([...libraries, ...listOf(relations.depends)])],
    optdepend: listOf(relations.recommends),
  };
  // pacman runs ldconfig itself. Its hooks make accounts too, but only after this script.
  const setUp = [...steps.accounts, ...steps.owners, ...steps.tmpfiles, ...unitStepsOf(steps)];
  const functions = {
    post_install: setUp,
    post_upgrade: [...setUp, ...unitStepsOf(steps, "try-restart")],
    pre_remove: unitStepsOf(steps, "stop"),
    post_remove: unitStepsOf(steps),
  };
  const linesOf = (lines: string[]): string => lines.map((line) => `${line}\n`).join("");
  return {
    ".PKGINFO": linesOf(
      Object.entries(fields).flatMap(([key, value]) => [value ?? []].flat().map((each) => `${key} = ${each}`)),
    ),
    ".INSTALL": linesOf(
      Object.entries(functions).flatMap(([name, lines]) =>
        lines.length > 0 ? [`${name}() {`, ...indented(lines), "}"] : [],
      ),
    ),
    ".CHANGELOG": `${about.time.toISOString().slice(0, 10)} ${fullVersionOf(about)}\n  * ${changeOf(about)}\n`,
  };
}

/** What `pacman -Qkk` compares the installed files with. */
export function mtreeOf(members: readonly TarMember[]): string {
  const lines = members.map((member) => {
    const start = `./${octal(member.path)} time=${Math.floor(member.mtime.getTime() / 1000)}.0 mode=${member.mode.toString(8)}`;
    if (member.type !== "file")
      return member.type === "link" ? `${start} type=link link=${octal(member.target)}` : `${start} type=dir`;
    const { content, size } = member;
    const digest =
      typeof content === "string" ? digestOf("sha256", content) : createHash("sha256").update(content).digest("hex");
    return `${start} size=${size} sha256digest=${digest}`;
  });
  return `#mtree\n/set type=file uid=0 gid=0\n${lines.join("\n")}\n`;
}

function octal(text: string): string {
  return Buffer.from(text)
    .toString("latin1")
    .replace(/[^\w/.+-]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
}
