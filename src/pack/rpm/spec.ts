// The spec file. rpm expands macros in all of it, and then looks at how each line starts.

import { commandOf, when } from "../../os/shell.js";
import { changeOf, fullVersionOf } from "../package/about.js";
import { unitStepsOf } from "../package/steps.js";
import type { About, Parcel, Relation } from "../package/types.js";
import { fileLinesOf } from "./files.js";

const MAX_COLUMNS = 79;
/** It shows as nothing, but keeps rpm from taking a line for a directive or a comment, or joining it to the next. */
const WORD_JOINER = "\u2060";

export function specOf(parcel: Parcel): string {
  const { about, root, files, steps } = parcel;
  const ldconfig = files.some(({ isPublicLibrary }) => isPublicLibrary)
    ? ["[ ! -x /sbin/ldconfig ] || /sbin/ldconfig"]
    : [];
  const scripts = {
    pre: steps.accounts,
    post: [
      ...ldconfig,
      ...steps.tmpfiles,
      ...unitStepsOf(steps),
      ...when('[ "$1" -gt 1 ]', unitStepsOf(steps, "try-restart")),
    ],
    preun: when('[ "$1" -eq 0 ]', unitStepsOf(steps, "stop")),
    postun: [...ldconfig, ...when('[ "$1" -eq 0 ]', unitStepsOf(steps))],
  };
  const description = about.details.length > 0 ? about.details : [about.summary];
  const lines = [
    ...tagsOf(about, steps.accounts.length > 0),
    "%description",
    ...description.flatMap(wrapped).map(asText),
    // From version 4.20, rpmbuild chooses the directory itself.
    "%install",
    'rmdir "$RPM_BUILD_ROOT" 2>/dev/null || true',
    `mkdir -p "\${RPM_BUILD_ROOT%%/*}" && ${commandOf("mv", root)} "$RPM_BUILD_ROOT"`,
    ...Object.entries(scripts).flatMap(([name, script]) =>
      script.length > 0 ? [`%${name}`, ...script.map(escaped)] : [],
    ),
    "%files",
    "%defattr(-,root,root,-)",
    ...fileLinesOf(files),
    ...changelogOf(about),
  ];
  return `${lines.join("\n")}\n`;
}

function tagsOf(about: About, makesAccounts: boolean): string[] {
  const { relations } = about;
  const tags = {
    Name: about.name,
    Epoch: about.epoch,
    Version: about.version,
    Release: about.release,
    Summary: about.summary,
    License: about.license,
    URL: about.homepage,
    Packager: about.maintainer,
    Group: "Applications/System",
    "Requires(pre)": makesAccounts ? "/usr/sbin/useradd" : undefined,
    Requires: relations.depends.map(relationText).join(", "),
    Recommends: relations.recommends.map(relationText).join(", "),
    Conflicts: relations.conflicts.map(relationText).join(", "),
    Obsoletes: relations.replaces.map(relationText).join(", "),
    Provides: relations.provides.map(relationText).join(", "),
  };
  return Object.entries(tags).flatMap(([tag, value]) => (value ? asText(`${tag}: ${value}`) : []));
}

function changelogOf(about: About): string[] {
  const [weekday, day, month, year] = about.time.toUTCString().split(/,? /);
  const heading = `* ${weekday} ${month} ${day} ${year} ${about.maintainer} - ${fullVersionOf(about)}`;
  return about.maintainer ? ["%changelog", asText(heading), `- ${changeOf(about)}`] : [];
}

function relationText(relation: Relation): string {
  const texts = relation.map(({ name, operator, version }) => (operator ? `${name} ${operator} ${version}` : name));
  return texts.length > 1 ? `(${texts.join(" or ")})` : (texts[0] as string);
}

function escaped(text: string): string {
  return text.replaceAll("%", "%%");
}

function asText(line: string): string {
  return escaped(line.replace(/^(?=\s*[%#])|(?<=\\)$/g, WORD_JOINER));
}

function wrapped(line: string): string[] {
  const end = line.length > MAX_COLUMNS ? line.lastIndexOf(" ", MAX_COLUMNS) : -1;
  return end > 0 ? [line.slice(0, end), ...wrapped(line.slice(end + 1))] : [line];
}
