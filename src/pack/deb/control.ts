// The files in a package's DEBIAN directory.

import { when } from "../../os/shell.js";
import { fullVersionOf } from "../package/about.js";
import { digestOf } from "../package/digest.js";
import { unitStepsOf } from "../package/steps.js";
import type { Parcel, Relation } from "../package/types.js";
import { shlibsOf } from "./libraries.js";

/** By name. One that is empty is not needed. `libraries` are the dependencies that dpkg-shlibdeps found. */
export function controlFilesOf(parcel: Parcel, libraries: readonly string[]): Record<string, string> {
  const { root, files, steps } = parcel;
  const linesOf = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join("");
  const scriptOf = (lines: string[]): string => (lines.length > 0 ? linesOf(["#!/bin/sh", "set -e", ...lines]) : "");
  const regular = files.filter(({ type }) => type === "file");
  const setUp = [...steps.accounts, ...steps.owners, ...steps.tmpfiles, ...unitStepsOf(steps)];
  const restart = when('[ -n "${2:-}" ]', unitStepsOf(steps, "try-restart", "deb-systemd-invoke"));
  return {
    control: linesOf(fieldsOf(parcel, libraries)),
    md5sums: linesOf(
      regular
        .filter(({ isConfig }) => !isConfig)
        .map(({ path }) => `${digestOf("md5", root + path)}  ${path.slice(1)}`),
    ),
    conffiles: linesOf(regular.filter(({ isConfig }) => isConfig).map(({ path }) => path)),
    shlibs: linesOf(shlibsOf(parcel)),
    triggers: files.some(({ isPublicLibrary }) => isPublicLibrary) ? "activate-noawait ldconfig\n" : "",
    postinst: scriptOf(when('[ "$1" != triggered ]', [...setUp, ...restart])),
    prerm: scriptOf(when('[ "$1" = remove ]', unitStepsOf(steps, "stop", "deb-systemd-invoke"))),
    postrm: scriptOf(when('[ "$1" = remove ]', unitStepsOf(steps))),
  };
}

function fieldsOf({ about, architecture, files }: Parcel, libraries: readonly string[]): string[] {
  const { relations, summary, details } = about;
  const listOf = (list: Relation[], more: readonly string[] = []): string =>
    [...new Set([...more, ...list.map(relationText)])].join(", ");
  const fields = {
    Package: about.name,
    Version: fullVersionOf(about),
    Architecture: architecture,
    Maintainer: about.maintainer,
    "Installed-Size": String(files.reduce((sum, { size }) => sum + (Math.ceil(size / 1024) || 1), 0)),
    Depends: listOf(relations.depends, libraries),
    Recommends: listOf(relations.recommends),
    Conflicts: listOf(relations.conflicts),
    Replaces: listOf(relations.replaces),
    Provides: listOf(relations.provides),
    Section: "misc",
    Priority: "optional",
    Homepage: about.homepage,
    // A line that starts with a dot is reserved, and a dot alone is an empty line.
    Description: [summary, ...details.map((line) => line.replace(/^\./, " .") || ".")].join("\n "),
  };
  return Object.entries(fields).flatMap(([key, value]) => (value ? `${key}: ${value}` : []));
}

function relationText(relation: Relation): string {
  return relation
    .map(({ name, operator, version }) =>
      operator ? `${name} (${operator.replace(/^[<>]$/, "$&$&")} ${version})` : name,
    )
    .join(" | ");
}
