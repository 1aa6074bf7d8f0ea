// biome-ignore-all lint/suspicious/noTemplateCurlyInString: pkg-config's variables look like JavaScript's
import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

function stage(kind, name, text, prefix) {
  const box = new Sandbox({ [name]: text, "install.yml": spec(`${kind}: [{src: ${name}, tmpl: true}]`, "0.3.0") });
  const { stdout } = box.ok([
    "install",
    "--no-config",
    "--packaging",
    "-D",
    box.path("d"),
    "--prefix",
    prefix,
    "-y",
    "--json",
  ]);
  return { files: Object.values(box.files("d")), warnings: JSON.parse(stdout).warnings };
}

test.each([
  ["pkg-config", "a.pc", "p=@prefix@\nl=${p}/lib\nLibs: -L${l}", "/a b", "a space: put the path in double quotes"],
  ["pkg-config", "a.pc", 'p=@prefix@\nLibs: -L"${p}/lib"', "/a b"],
  ["pkg-config", "a.pc", "p=@prefix@\nLibs: -la", "/a b"],
  ["pkg-config", "a.pc", 'p="@prefix@"', "/a#b", '"#": choose another'],
  ["desktop-files", "a.desktop", "Exec=@bindir@/a", "/a b", "a space"],
  ["desktop-files", "a.desktop", 'Exec="@bindir@/a" %f\nIcon=@datadir@/a.png\n#Exec=@bindir@', "/a b"],
  ["desktop-files", "a.desktop", 'Exec="@bindir@/a"', "/a%b", '"%": choose another'],
  ["desktop-files", "a.desktop", "Exec=@bindir@/a", "/äö"],
  ["dbus-services", "a.service", "Exec=@bindir@/a", "/a b", "a space"],
  ["dbus-services", "a.service", "Exec=@bindir@/a", "/a%b"],
  ["systemd-units", "a.service", 'ExecStart=/a "b" \\\n  @sysconfdir@/a', "/a b", "a space"],
  ["systemd-units", "a.service", "ExecStart=@@bindir@/a a", "/a b", "a space"],
  ["systemd-units", "a.service", "WorkingDirectory=@prefix@", "/a b"],
  ["systemd-units", "a.service", "WorkingDirectory=@prefix@", "/a%b", '"%"'],
  ["tmpfiles", "a.conf", "d @localstatedir@/a", "/a b", "a space"],
  ["polkit-actions", "a.policy", "<a>@bindir@</a>", "/a&b", '"&"'],
  ["data", "a.txt", "Exec=@bindir@/a", "/a b"],
])("%s %s with %j under %s", (kind, name, text, prefix, ...found) => {
  expect(stage(kind, name, text, prefix).warnings).toEqual(
    found.map((what) => expect.stringContaining(`@ holds ${what}`)),
  );
});

test("the prefix / doubles no slash", () => {
  const text = "@prefix@/lib @prefix@ @bindir@/a file://@prefix@/a";
  expect(stage("data", "a", text, "/").files).toEqual(["/lib / /bin/a file:///a"]);
  expect(stage("data", "a", "@prefix@/lib @prefix@", "/a").files).toEqual(["/a/lib /a"]);
});
