// The directories that belong to the system, or to a package that many others put files in. No package of ours owns them.

import type { Directories } from "../../dirs/resolve.js";
import { PACKAGE_PLACEHOLDER } from "../../dirs/variables.js";
import { lineageOf } from "../../os/paths.js";
import { KINDS, PIXMAPS } from "../../spec/kinds.js";
import type { Habits } from "./types.js";

const LIB = "lib(32|64)?(/[^/]+-linux-[^/]+)?";
/** Below /, /usr or /usr/local. */
const PATTERNS = [
  `s?bin|games|src|include|libexec|${LIB}|share|etc|var|opt|srv|run|boot|home|tmp|usr|usr/local`,
  "var/(lib|log|cache|spool|opt|run|lock|tmp|games|www|mail|local|backups|spool/cron)",
  "etc/(opt|default|sysconfig|xdg|skel|security|X11|cron\\.\\w+|udev|systemd|dbus-1|polkit-1|fonts|apt|NetworkManager|ssl)",
  `(etc|${LIB})(/(security|udev|systemd|dbus-1|polkit-1|fonts|apt|NetworkManager|X11))?/[^/]+\\.d`,
  `(etc|${LIB})/systemd/(system|user|network|[a-z]+-(preset|generators|sleep|shutdown))(/[^/]+\\.target\\.wants)?`,
  `${LIB}/(pkgconfig|cmake|security|udev|systemd|modules|firmware|debug|girepository-1\\.0|gio(/modules)?|node_modules)`,
  `(share|${LIB})/(python[\\d.]*(/(site|dist)-packages(/__pycache__)?|/dist)?|perl5?(/vendor_perl|/5[\\d.]*)?(/auto)?)`,
  "(share/)?man(/[^/]+)?(/man[^/]+)?",
  "share/locale(/[^/]+(/LC_[A-Z]+)?)?",
  "share/icons(/hicolor(/[^/]+){0,2})?",
  "share/terminfo(/.)?",
  "share/(aclocal|pkgconfig|cmake|appdata|help(/[^/]+)?|java|misc|games|sounds|themes|backgrounds|gir-1\\.0|vala(/vapi)?|doc-base|lintian(/overrides)?|bug|menu|dict|apport(/package-hooks)?)",
  "share/(fonts/(truetype|opentype)|vim(/vimfiles(/[^/]+)?)?|emacs(/site-lisp)?|zsh/[a-z-]+|fish/vendor_\\w+\\.d|dbus-1/[^/]+|polkit-1/[^/]+)",
];
const STANDARD = new RegExp(`^(/usr(/local)?)?/(${PATTERNS.join("|")})$`);

export function standardDirectoriesOf(
  { values }: Directories,
  { locations }: Habits,
): (path: string, pkg: string) => boolean {
  const shared = new Set<string>();
  for (const { variable, subdirectory = "" } of [...KINDS, PIXMAPS, ...Object.values(locations)]) {
    const path = `${values[variable]}/${subdirectory}`
      .replace(PACKAGE_PLACEHOLDER, "<pkg>")
      .split("<pkg>")[0] as string;
    // Under a prefix of its own, such as /opt/tool, the package makes even bin and share.
    for (const directory of lineageOf(path.replace(/\/[^/]*$/, path.endsWith("/") ? "" : "$&")))
      if (/^\/(usr|etc|var|run)(\/|$)/.test(directory)) shared.add(directory.replace(/^\/usr\/local(?=\/)/, "/usr"));
  }
  return (path, pkg) => {
    const isNamedForIt = path.split("/").some((name) => name === pkg || name === `${pkg}.d`);
    return shared.has(path.replace(/^\/usr\/local(?=\/)/, "/usr")) ? true : !isNamedForIt && STANDARD.test(path);
  };
}
