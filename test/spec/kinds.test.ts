import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { GENERATED_SCHEMAS } from "../../scripts/schemas.js";
import { isAtLeast, KINDS, kindOf } from "../../src/spec/kinds.js";
import { REPO, Sandbox, spec } from "../support/sandbox.js";

const SHARE = ".local/share";
// Key, entry, system destination, user destination; "+" marks one that needs --user-extras.
const CASES = [
  ["exe", "prog", "bin/prog", ".local/bin/prog"],
  ["admin-exe", "daemon", "sbin/daemon"],
  ["libs", "libfoo.so", "lib/libfoo.so", ".local/lib/libfoo.so"],
  ["libexec", "helper", "libexec/helper", ".local/libexec/helper"],
  ["includes", "foo.h", "include/foo.h"],
  ["man", "foo.1", "share/man/man1/foo.1", `+${SHARE}/man/man1/foo.1`],
  ["data", "table", "share/foo/table", `${SHARE}/foo/table`],
  ["docs", "guide", "share/doc/foo/guide", `+${SHARE}/doc/foo/guide`],
  ["config", "foo.conf", "etc/foo/foo.conf", ".config/foo/foo.conf"],
  ["user-config", "foorc", "share/doc/foo/user-config/foorc", ".config/foorc"],
  ["licenses", "COPYING", "share/licenses/foo/COPYING", `${SHARE}/licenses/foo/COPYING`],
  ["desktop-files", "foo.desktop", "share/applications/foo.desktop", `${SHARE}/applications/foo.desktop`],
  ["appstream-metadata", "foo.xml", "share/metainfo/foo.xml"],
  [
    "completions.bash",
    "foo.bash",
    "share/bash-completion/completions/foo.bash",
    `${SHARE}/bash-completion/completions/foo.bash`,
  ],
  ["completions.elvish", "foo.elv", "share/elvish/lib/foo.elv", `${SHARE}/elvish/lib/foo.elv`],
  [
    "completions.fish",
    "foo.fish",
    "share/fish/vendor_completions.d/foo.fish",
    `+${SHARE}/fish/vendor_completions.d/foo.fish`,
  ],
  ["completions.zsh", "_foo", "share/zsh/site-functions/_foo", `+${SHARE}/zsh/site-functions/_foo`],
  ["completions.nushell", "foo.nu", "share/nushell/vendor/autoload/foo.nu", `${SHARE}/nushell/vendor/autoload/foo.nu`],
  ["pam-modules", "libpam_foo.so", "lib/security/pam_foo.so"],
  ["systemd-units", "foo.service", "lib/systemd/system/foo.service"],
  ["systemd-user-units", "foo.timer", "lib/systemd/user/foo.timer", `${SHARE}/systemd/user/foo.timer`],
  ["icons", "foo.png", "share/icons/hicolor/48x48/apps/foo.png", `${SHARE}/icons/hicolor/48x48/apps/foo.png`],
  ["terminfo", "Eterm", "share/terminfo/E/Eterm"],
  ["pkg-config", "foo.pc", "lib/pkgconfig/foo.pc"],
  ["fonts", "f.ttf", "share/fonts/foo/f.ttf", `${SHARE}/fonts/foo/f.ttf`],
  ["mime", "m.xml", "share/mime/packages/m.xml", `${SHARE}/mime/packages/m.xml`],
  ["dbus-services", "s.service", "share/dbus-1/services/s.service", `${SHARE}/dbus-1/services/s.service`],
  ["locale", "l.mo", "share/locale/l.mo", `${SHARE}/locale/l.mo`],
  ["dbus-system-services", "y.service", "share/dbus-1/system-services/y.service"],
  ["dbus-policies", "p.conf", "share/dbus-1/system.d/p.conf"],
  ["polkit-actions", "a.policy", "share/polkit-1/actions/a.policy"],
  ["info", "i.info", "share/info/i.info"],
  ["udev-rules", "u.rules", "lib/udev/rules.d/u.rules"],
  ["sysusers", "u.conf", "lib/sysusers.d/u.conf"],
  ["tmpfiles", "t.conf", "lib/tmpfiles.d/t.conf"],
  ["gsettings-schemas", "g.xml", "share/glib-2.0/schemas/g.xml", `${SHARE}/glib-2.0/schemas/g.xml`],
  ["wayland-sessions", "w.desktop", "share/wayland-sessions/w.desktop"],
  ["xsessions", "x.desktop", "share/xsessions/x.desktop"],
  ["autostart", "s.desktop", "etc/xdg/autostart/s.desktop", ".config/autostart/s.desktop"],
  ["cmake", "c.cmake", "lib/cmake/foo/c.cmake", ".local/lib/cmake/foo/c.cmake"],
];

function everyKind(cases = CASES, version = "0.4.0") {
  const line = ([key, file]) =>
    `${key.replace("completions.", "")}: [${key === "icons" ? `{src: ${file}, dimensions: 48x48}` : file}]`;
  const [shells, others] = [true, false].map((wanted) =>
    cases.filter(([key]) => key.startsWith("completions.") === wanted).map(line),
  );
  const sources = Object.fromEntries(cases.map(([, file]) => [file, file]));
  return new Sandbox({
    ...sources,
    "install.yml": spec(`${others.join(", ")}, completions: {${shells.join(", ")}}`, version),
  });
}

function userFiles(cases, extras) {
  const wanted = cases.filter(([, , , user]) => user && (extras || !user.startsWith("+")));
  return Object.fromEntries(wanted.map(([, file, , user]) => [user.replace("+", ""), file]));
}

/** `files` and `directories` have no directory of their own, and are tested with version 0.4.0. */
const PLACED_KINDS = KINDS.filter((kind) => !kind.flatOnly && kind.layout !== "anywhere");

describe("every kind", () => {
  test("has a case here", () => {
    expect(CASES.map(([key]) => key)).toEqual(PLACED_KINDS.map(({ key }) => key));
  });

  test("in system scope: the dry run lists what the real run does, and uninstall leaves nothing", () => {
    const box = everyKind();
    const dry = box.ok(["install", ...box.system]);
    expect(box.exists("prefix")).toBe(false);
    expect(dry.stderr).toMatch(/nothing was changed.*-y.*\n$/);
    const real = box.ok(["install", ...box.system, "-y"]);
    expect(real.stdout).toBe(dry.stdout.replaceAll("Would install", "Installing"));
    expect(box.files()).toEqual(Object.fromEntries(CASES.map(([, file, system]) => [system, file])));
    const listed = [...real.stdout.matchAll(/ -> (.*)/g)].map((match) => match[1].slice(box.prefix.length + 1));
    // rinstall's own copies of shipped configuration are not announced.
    expect(listed.sort()).toEqual(
      Object.keys(box.tree())
        .filter((path) => !path.endsWith("/") && !path.startsWith("var/rinstall/shipped/"))
        .sort(),
    );
    for (const [key, , system] of CASES)
      expect(box.modeOf(`prefix/${system}`)).toBe(key.includes("exe") ? "755" : "644");

    const dryRemoval = box.ok(["uninstall", "foo", ...box.system]).stdout;
    expect(box.uninstall("foo").stdout).toBe(dryRemoval.replaceAll("Would remove", "Removing"));
    expect(dryRemoval.match(/Would remove/g)).toHaveLength(listed.length);
    expect(Object.keys(box.tree(".")).filter((path) => !path.startsWith("project"))).toEqual(["home/"]);
  });

  test("in user scope, version 0.4.0", () => {
    const cases = CASES.filter(([key]) => kindOf(key).since === "0.4.0");
    const box = everyKind(cases);
    box.ok(["install", "--user", "-y"]);
    expect(box.files("home")).toEqual(userFiles(cases, true));
  });

  test.each([
    ["0.2.0", [], false],
    ["0.2.0", ["--user-extras"], true],
    ["0.3.0", [], true],
  ])("in user scope, version %s %j", (version, extraFlags, extras) => {
    const cases = CASES.filter(([key]) => isAtLeast(version, kindOf(key).since));
    const box = everyKind(cases, version);
    const flags = ["install", "--user", ...extraFlags];
    const dry = box.ok(flags).stdout;
    const { stdout, stderr } = box.ok([...flags, "-y"]);
    expect(stdout).toBe(dry.replaceAll("Would install", "Installing"));
    expect(box.files("home")).toEqual(userFiles(cases, extras));
    expect(stderr).toMatch(/left out of a user install: admin-exe, includes/);
    expect(stderr).toMatch(extras ? /fpath/ : /man, docs, .*--user-extras/);
    expect([".config", SHARE, ".local/bin"].map((path) => box.modeOf(`home/${path}`))).toEqual(["700", "700", "755"]);
    box.ok(["uninstall", "foo", "--user", "-y"]);
    expect(box.tree("home")).toEqual({});
  });
});

test.each(Object.keys(GENERATED_SCHEMAS))("schemas/%s agrees with the tables (npm run schemas)", (name) => {
  expect(JSON.parse(readFileSync(`${REPO}/schemas/${name}.schema.json`, "utf8"))).toEqual(GENERATED_SCHEMAS[name]);
});

test("the manual's table has a row for each kind", () => {
  const manual = readFileSync(`${REPO}/docs/install-yml.md`, "utf8");
  for (const { key, variable, subdirectory } of PLACED_KINDS) {
    const row = manual.split("\n").find((line) => line.startsWith(`| \`${key}\``));
    expect(row, key).toContain([variable, subdirectory].filter(Boolean).join("/"));
  }
});
