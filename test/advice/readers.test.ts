import { describe, expect, test } from "vitest";
import { loaderDirectories } from "../../src/advice/ld-so-conf.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const project = (body) =>
  new Sandbox({ a: "a", b: "b", "pam_a.so": "", "liba.so.1": "", "install.yml": spec(body, "0.3.0") });

/** The notes of a dry run. */
function notesOf(box, flags, env = {}) {
  const { stdout, stderr } = box.ok(["install", "--no-config", "--json", ...flags], { env });
  const { notes } = JSON.parse(stdout);
  for (const note of notes) expect(stderr).toContain(`note: ${note}\n`);
  return notes;
}

describe.skipIf(process.platform !== "linux")("a reader that will miss a file", () => {
  test.each([
    ["dbus-policies: [a, b]", "--prefix /usr/local", "D-Bus does not look in /usr/local/share/dbus-1/system.d"],
    ["polkit-actions: [a]", "--prefix /usr/local", "polkit does not look in /usr/local/share/polkit-1/actions"],
    ["pam-modules: [pam_a.so]", "--prefix /usr/local", "PAM does not look in /usr/local/lib/security"],
    ["terminfo: [a, b]", "--prefix /usr/local", "ncurses does not look in /usr/local/share/terminfo"],
    ["systemd-units: [a]", "--prefix /opt/x", "systemd does not look in /opt/x/lib/systemd/system"],
    ["udev-rules: [a]", "--prefix /opt/x", "udev does not look in /opt/x/lib/udev/rules.d"],
    ["desktop-files: [a], mime: [b]", "--prefix /", "the desktop does not look in /share"],
    ["fonts: [a]", "--prefix /", "fontconfig does not look in /share/fonts"],
    ["dbus-policies: [a], polkit-actions: [a], terminfo: [a], pam-modules: [pam_a.so]", "--prefix /usr"],
    ["pam-modules: [pam_a.so]", "--pam-modulesdir /lib/aarch64-linux-gnu/security"],
    ["systemd-units: [a], systemd-user-units: [a], dbus-system-services: [a], tmpfiles: [a]", "--prefix /usr/local"],
    ["systemd-user-units: [a], desktop-files: [a], fonts: [a]", "--user"],
    ["exe: [a], libs: [liba.so.1], desktop-files: [a], terminfo: [a], fonts: [a]", "--prefix /opt/x"],
  ])("%s with %s", (body, flags, ...expected) => {
    const box = project(body);
    const notes = notesOf(box, [...flags.split(" "), "--destdir", box.path("stage")]);
    expect(notes.map((note) => note.split(":")[0])).toEqual(expected);
  });

  test("a user unit under --prefix ~/.local calls for --user", () => {
    const box = project("systemd-user-units: [a], desktop-files: [a]");
    expect(notesOf(box, ["--prefix", "~/.local"])).toEqual([
      `systemd --user does not look in ${box.home}/.local/lib/systemd/user: pass --user in place of --prefix`,
    ]);
  });

  test("is not noted once the file is linked to where it looks", () => {
    const box = project("systemd-user-units: [a]");
    box.install();
    box.source({ a: "new" });
    expect(notesOf(box, ["-U", "--prefix", box.prefix])).toHaveLength(1);
    box.write({ "home/.config/systemd/user/a": { link: `${box.prefix}/lib/systemd/user/a` } });
    expect(notesOf(box, ["-U", "--prefix", box.prefix])).toEqual([]);
  });

  test.skipIf(lacks("/etc/ld.so.conf"))("is not noted when its variable leads there, by any name", () => {
    const box = project("libs: [liba.so.1]").write({ "home/.local/lib/": "", alias: { link: "home/.local" } });
    expect(notesOf(box, ["--user"])).toEqual([expect.stringContaining("LD_LIBRARY_PATH")]);
    expect(notesOf(box, ["--user"], { LD_LIBRARY_PATH: `:/${"x".repeat(300)}:${box.path("alias/lib")}/` })).toEqual([]);
  });
});

test("ld.so.conf is read with its comments and includes, even in a circle", () => {
  const box = new Sandbox().write({
    "ld.conf": "# /no\n/one/ # first\ninclude d/*.conf absent\n",
    "d/a.conf": "/two\ninclude ../ld.conf",
    "d/a.conf.old": "/no",
  });
  expect(loaderDirectories(box.path("ld.conf"))).toEqual(["/one", "/two"]);
});
