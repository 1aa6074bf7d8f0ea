// The files of a project whose kind shows in their own name and content.

import { type Found, LICENCE } from "../found.js";
import { as, type Guess, omit } from "../proposal.js";
import { completionIn } from "./completions.js";
import { finished } from "./templates.js";

type Rule = (file: Found, hasVersion: boolean) => Guess | undefined;

const SECTION = "\\.([1-9][a-z]*|[nl])";
const PAGE = new RegExp(`${SECTION}(\\.in)?$`);
const PACKED_PAGE = new RegExp(`${SECTION}\\.gz$`);
export const PAGE_SOURCE = /(?<=[^\d.]\.[1-9])\.(md|scd|ronn|adoc|rst|pod|txt|xml)(\.in)?$|\.scdoc$/;
/** Whether these are wanted, and under what name, is the project's choice. */
const UNSURE =
  /(^|\/)(pam(\.d)?|etc|sysusers\.d|tmpfiles\.d)\/[^/]+$|(^|[/.])(pam|sysusers|tmpfiles)(\.d|\.conf)?$|\.(terminfo|info|mo)$|(^|\/)\d\d-[^/]+\.rules$|[cC]onfig\.cmake(\.in)?$/;

function forPeople(file: Found): Guess | undefined {
  const { name, directory } = file;
  if (LICENCE.test(name) ? !directory : directory === "LICENSES") return as("licenses", file);
  const isDocument = /^(README|CHANGELOG|NEWS)(\.(?!in$)\w+)?$/i.test(name);
  return isDocument && !directory ? as("docs", file) : undefined;
}

function manPage(file: Found, hasVersion: boolean): Guess | undefined {
  const { name, directory } = file;
  if (PAGE_SOURCE.test(name)) return omit(file, "a man page's source, which the build must convert");
  const isPacked = PACKED_PAGE.test(name) && /(^|\/)(man[\dnl]?|docs?|data)$/.test(directory);
  if (!isPacked && !(PAGE.test(name) && /^\.(TH|SH|Dd|so)\s/m.test(file.head()))) return undefined;
  if (/(^|[-_.])(template|tmpl)[-_.]/.test(name)) return omit(file, "a template, which the build must fill in");
  const language = /(?:^|\/)man\/([a-z]{2}(?:_[A-Z]{2})?)(?:\/man\w+)?$/.exec(directory)?.[1];
  const page = name.replace(/\.in$/, "");
  const section = /\.(\w)\w*$/.exec(page.replace(/\.gz$/, ""))?.[1];
  const dst = language && language !== "en" ? `${language}/man${section}/${page}` : undefined;
  return isPacked ? as("man", file, { dst }) : finished("man", file, hasVersion, dst);
}

function desktopFile(file: Found, hasVersion: boolean): Guess | undefined {
  if (!/\.desktop(\.in)?$/.test(file.name)) return undefined;
  const key = /(?:^|\/)(wayland-sessions|xsessions|autostart)(\/|$)/.exec(file.directory)?.[1];
  if (key) return finished(key, file, hasVersion);
  if (/^DesktopNames=|^Type=XSession/m.test(file.head()))
    return omit(file, "list it under wayland-sessions or xsessions");
  const startsItself = /autostart/i.test(file.name) || /^X-(GNOME-Autostart|KDE-autostart)/m.test(file.head());
  return startsItself ? omit(file, "it may belong under autostart") : finished("desktop-files", file, hasVersion);
}

function unit(file: Found, hasVersion: boolean): Guess | undefined {
  if (!/\.(service|socket|timer|path|target|mount)(\.in)?$/.test(file.name)) return undefined;
  if (file.head().includes("[D-BUS Service]"))
    return finished(/^User=/m.test(file.head()) ? "dbus-system-services" : "dbus-services", file, hasVersion);
  if (!/^\[(Unit|Service|Socket|Timer|Path|Mount)\]/m.test(file.head())) return undefined;
  const isUsers =
    /(^|\/)user(\/|$)/.test(file.directory) || /^WantedBy=(default|graphical-session)\.target/m.test(file.head());
  return finished(isUsers ? "systemd-user-units" : "systemd-units", file, hasVersion);
}

function byName(key: string, names: RegExp): Rule {
  return (file, hasVersion) => (names.test(file.name) ? finished(key, file, hasVersion) : undefined);
}

const RULES: Rule[] = [
  forPeople,
  byName("pkg-config", /(?<!-uninstalled)\.pc(\.in)?$/),
  manPage,
  completionIn,
  desktopFile,
  byName("appstream-metadata", /\.(metainfo|appdata)\.xml$/),
  byName("gsettings-schemas", /\.gschema\.xml$/),
  unit,
  (file) => (UNSURE.test(file.path) ? omit(file, "add it by hand if it is to be installed") : undefined),
];

export function guessAlone(file: Found, hasVersion: boolean): Guess | undefined {
  let guess: Guess | undefined;
  for (const rule of RULES) guess ??= rule(file, hasVersion);
  return guess;
}
