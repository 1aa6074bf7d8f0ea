import { expect, test } from "vitest";
import { applyPlan, loadProject, planInstall } from "../../src/index.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

/** A project that puts these paths under datadir, and a PATH with nothing on it but mocks. */
function project(...paths) {
  const entries = paths.map((path) => `{src: a, dst: ${path}, use-pkg-name: false}`);
  const box = new Sandbox({ a: "a", "install.yml": spec(`data: [${entries}]`, "0.3.0") });
  box.env.PATH = box.path("tools");
  return box;
}

function mock(box, name, rest = "") {
  const text = `#!/bin/sh\nprintf '%s|' "\${0##*/}" "$@" >>'${box.path("log")}'\n${rest}\n`;
  box.write({ [`tools/${name}`]: { text, mode: 0o755 } });
}

const refreshOf = ({ stdout }) => JSON.parse(stdout).refresh;
const commandsOf = (result) => refreshOf(result).map(({ command }) => command.join(" "));

test.each([
  ["applications/a.desktop", "applications/mimeinfo.cache", "update-desktop-database -q @/applications"],
  ["mime/packages/a.xml", "mime/mime.cache", "update-mime-database @/mime"],
  ["glib-2.0/schemas/a.gschema.xml", "glib-2.0/schemas/gschemas.compiled", "glib-compile-schemas @/glib-2.0/schemas"],
])("%s needs its cache, and a removal updates only one that exists", (path, cache, command) => {
  const box = project(path);
  const expected = [command.replace("@", `${box.prefix}/share`)];
  const { stderr } = box.install();
  expect(stderr).toContain(`changed: run "${expected[0]}"\n`);
  expect(commandsOf(box.install("-U", "--json"))).toEqual([]);
  expect(commandsOf(box.uninstall("foo", "--json"))).toEqual([]);
  expect(commandsOf(box.install("--json"))).toEqual(expected);
  box.write({ [`prefix/share/${cache}`]: "", [`prefix/share/${path}.other`]: "" });
  expect(commandsOf(box.uninstall("foo", "--json"))).toEqual(expected);
});

test.skipIf(lacks("update-mime-database"))("the last MIME type leaves the real cache too", () => {
  const box = project("mime/packages/a.xml").source({
    a: '<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info"><mime-type type="text/x-a"/></mime-info>',
  });
  box.env.PATH = process.env.PATH;
  box.install("--refresh");
  expect(box.read("prefix/share/mime/types")).toBe("text/x-a\n");
  const planned = commandsOf(box.ok(["uninstall", "foo", ...box.system, "--json"]));
  expect(commandsOf(box.uninstall("foo", "--refresh", "--json"))).toEqual(planned);
  expect(box.read("prefix/share/mime/types")).toBe("");
});

test("no cache is begun where it has no use, and a shipped one is left alone", () => {
  const box = project(
    "icons/hicolor/48x48/apps/a.png",
    "icons/cached/48x48/apps/a.png",
    "icons/cached/16x16/apps/a.png",
    "foo/applications/a.desktop",
    "fonts/a.ttf",
    "glib-2.0/schemas/a.gschema.xml",
    "glib-2.0/schemas/gschemas.compiled",
  ).write({ "prefix/share/icons/cached/icon-theme.cache": "" });
  expect(commandsOf(box.install("--json"))).toEqual([
    `gtk-update-icon-cache -q -t -f ${box.prefix}/share/icons/cached`,
  ]);
});

test("a user's fonts, units and manuals", () => {
  const box = project("fonts/a.ttf", "systemd/user/a.service", "info/a.info.gz", "info/a.info-1.gz");
  const info = `${box.home}/.local/share/info`;
  const run = (...words) => commandsOf(box.ok([...words, "--user", "-y", "--no-sync", "--json"]));
  const reloads = ["fc-cache", "systemctl --user daemon-reload"];
  expect(run("install")).toEqual([...reloads, `install-info --info-dir=${info} ${info}/a.info.gz`]);
  box.write({ [`${info}/dir`]: "" });
  expect(run("uninstall", "foo")).toEqual([
    ...reloads,
    `install-info --info-dir=${info} --delete --remove-exactly -- a`,
  ]);
});

test.skipIf(lacks("/etc/ld.so.conf"))("ldconfig is for the loader's own directories", () => {
  const box = new Sandbox({ a: "", "install.yml": spec("libs: [{src: a, dst: librinstall-test.so.1}]") });
  const dryRun = (libdir) =>
    box.ok(["install", ...box.system, "--libdir", libdir, "--json"], { env: { LD_LIBRARY_PATH: libdir } });
  expect(dryRun("/usr/lib").stderr).toContain('libraries would change: run "ldconfig" afterwards, or pass --refresh');
  expect(commandsOf(dryRun("/usr/lib/private"))).toEqual([]);
});

test("a unit is known by its path, whatever its kind", () => {
  const box = project("systemd/system/rinstall-test.service.d/a.conf");
  const dryRun = (datadir) => commandsOf(box.ok(["install", ...box.system, "--datadir", datadir, "--json"]));
  expect(dryRun("/lib")).toEqual(["systemctl daemon-reload"]);
  expect(dryRun("/opt")).toEqual([]);
});

test("--refresh runs what exists after the commit, and a failure is a warning", () => {
  const box = project("mime/packages/a.xml", "applications/a.desktop", "glib-2.0/schemas/a.gschema.xml");
  mock(box, "update-mime-database", `test -f "$1/packages/a.xml" && : >"$1/mime.cache"; true`);
  mock(box, "glib-compile-schemas", "echo broken >&2; exit 3");
  box.source({ "update-desktop-database": { text: "#!/bin/sh\n", mode: 0o755 } });
  box.env.PATH += "::.";
  box.ok(["install", ...box.system, "--refresh"]);
  expect(refreshOf(box.install("--refresh", "--json", "--destdir", box.path("stage")))).toEqual([]);
  expect(box.exists("log")).toBe(false);

  const through = ["/bin/sh", "-c", 'umask 077; exec "$@"', "sh"];
  const result = box.ok(["install", ...box.system, "-y", "--refresh", "--json"], { through });
  const share = `${box.prefix}/share`;
  expect(refreshOf(result).map((each) => each.result)).toEqual(["failed", "done", "missing"]);
  expect(JSON.parse(result.stdout).warnings).toEqual([
    `"glib-compile-schemas ${share}/glib-2.0/schemas" failed: broken`,
  ]);
  expect(box.read("log")).toBe(`glib-compile-schemas|${share}/glib-2.0/schemas|update-mime-database|${share}/mime|`);
  expect(box.modeOf("prefix/share/mime/mime.cache")).toBe("644");
  expect(box.uninstall("foo", "--refresh").stderr).toContain(`ran "update-mime-database ${share}/mime"`);
});

test.skipIf(lacks("/bin/bash")).each(["a b'$(x);\"", "a\n'\\b"])(
  "the prefix %j is one word, printed and run",
  (name) => {
    const box = project("mime/packages/a.xml");
    mock(box, "update-mime-database");
    const { stderr } = box.ok(["install", "--no-config", "--prefix", box.path(name), "-y", "--no-sync", "--refresh"]);
    box.exec(["/bin/bash", "-c", /ran "(.*)"/.exec(stderr)[1]]);
    expect(box.read("log")).toBe(`update-mime-database|${box.path(name)}/share/mime|`.repeat(2));
  },
);

test("the library gives the commands, and runs none", async () => {
  const box = project("mime/packages/a.xml");
  mock(box, "update-mime-database");
  const options = { directories: { prefix: box.prefix }, config: false, env: box.env };
  const plan = await planInstall(await loadProject(box.project), options);
  expect(plan).toMatchObject({ notes: [], refresh: [["update-mime-database", `${box.prefix}/share/mime`]] });
  await applyPlan(plan);
  expect(box.exists("log")).toBe(false);
});
