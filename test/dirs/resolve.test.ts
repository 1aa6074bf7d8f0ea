import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { directoryOf, resolveDirectories } from "../../src/dirs/resolve.js";
import { defaultOf, VARIABLE_NAMES } from "../../src/dirs/variables.js";
import { REPO, Sandbox } from "../support/sandbox.js";

const resolve = (scope, { env, ...rest } = {}) =>
  resolveDirectories({ scope, cwd: "/", config: false, env: { HOME: "/h", ...env }, ...rest });
const system = async (directories) => (await resolve("system", { directories })).values;

test("the defaults of both scopes", async () => {
  const [root, user] = [await resolve("system"), await resolve("user", { env: { XDG_RUNTIME_DIR: "/run/user/7" } })];
  expect(VARIABLE_NAMES.map((name) => `${name} ${root.values[name]} ${user.values[name]}`)).toEqual([
    "prefix /usr/local /h/.local",
    "exec_prefix /usr/local /h/.local",
    "bindir /usr/local/bin /h/.local/bin",
    "sbindir /usr/local/sbin /h/.local/sbin",
    "libdir /usr/local/lib /h/.local/lib",
    "libexecdir /usr/local/libexec /h/.local/libexec",
    "includedir /usr/local/include /h/.local/include",
    "datarootdir /usr/local/share /h/.local/share",
    "datadir /usr/local/share /h/.local/share",
    "sysconfdir /usr/local/etc /h/.config",
    "localstatedir /usr/local/var /h/.local/share",
    "runstatedir /usr/local/var/run /run/user/7",
    "docdir /usr/local/share/doc/<pkg-name> /h/.local/share/doc/<pkg-name>",
    "mandir /usr/local/share/man /h/.local/share/man",
    "pam_modulesdir /usr/local/lib/security /h/.local/lib/security",
    "systemd_unitsdir /usr/local/lib/systemd /h/.local/share/systemd",
  ]);
});

test.each([
  ["root", "system"],
  ["user", "user"],
])("config/%s and the manual show the defaults", async (folder, scope) => {
  const { settings } = await resolve(scope, { config: `${REPO}/config/${folder}/rinstall.yml` });
  const manual = readFileSync(`${REPO}/docs/directories.md`, "utf8").split("\n");
  for (const name of VARIABLE_NAMES) {
    expect(settings[name]).toMatchObject({ origin: "config", text: defaultOf(name, scope) });
    expect(manual.find((line) => line.startsWith(`| \`${name}\``))).toContain(`\`${defaultOf(name, scope)}\``);
  }
});

test("a flag beats the environment, which beats the file; an empty variable is unset", async () => {
  const box = new Sandbox({
    c: "bindir: /file\nlibdir: /file\nsbindir: @prefix@/file # why\nmandir: '@prefix@m'\nbindr: /x\n",
  });
  const { values, warnings } = await resolve("system", {
    config: box.path("project/c"),
    directories: { bindir: "/flag" },
    env: { BINDIR: "/env", LIBDIR: "/env", SBINDIR: "" },
  });
  expect(values).toMatchObject({ bindir: "/flag", libdir: "/env", sbindir: "/usr/local/file", mandir: "/usr/local/m" });
  expect(warnings).toEqual([expect.stringMatching(/c:5:1: unknown key "bindr"; did you mean "bindir"/)]);
});

test("the user's file is found through XDG_CONFIG_HOME, and may be empty", async () => {
  const box = new Sandbox({ "a/rinstall.yml": "bindir: tools\nlibdir: ~/l\nprefix: ~\n", "b/rinstall.yml": "" });
  const inHome = async (folder) =>
    (await resolve("user", { config: undefined, env: { XDG_CONFIG_HOME: box.path("project", folder) } })).values;
  expect(await inHome("a")).toMatchObject({ bindir: "/h/tools", libdir: "/h/l", prefix: "/h" });
  expect((await inHome("b")).bindir).toBe("/h/.local/bin");
});

test("user scope ignores PREFIX, and relative or empty XDG variables", async () => {
  const env = { PREFIX: "/termux", XDG_DATA_HOME: "/d", XDG_CONFIG_HOME: "relative", XDG_BIN_HOME: "" };
  const { values } = await resolve("user", { env });
  expect(values).toMatchObject({
    prefix: "/h/.local",
    datadir: "/d",
    sysconfdir: "/h/.config",
    bindir: "/h/.local/bin",
    mandir: "/h/.local/share/man",
  });
});

test.each([
  [
    { prefix: "/", exec_prefix: "@prefix@/usr" },
    { bindir: "/usr/bin", sysconfdir: "/etc" },
  ],
  [{ prefix: "/opt//x/", bindir: "@prefix@bin/" }, { bindir: "/opt/x/bin" }],
  [{ prefix: "/a$&b@c" }, { bindir: "/a$&b@c/bin" }],
  [{ systemd_unitsdir: "/usr/lib/systemd/system/" }, { systemd_unitsdir: "/usr/lib/systemd" }],
  [{ docdir: "/usr/share/doc/packages" }, { docdir: "/usr/share/doc/packages/<pkg-name>" }],
  [{ docdir: "/usr/share/doc/foo-1" }, { docdir: "/usr/share/doc/foo-1" }],
  [
    { libdir: "@XDG_STATE_HOME@", bindir: "~/b" },
    { libdir: "/h/.local/state", bindir: "/h/b" },
  ],
])("%j gives %j", async (given, expected) => {
  expect(await system(given)).toMatchObject(expected);
});

test.each([
  [{ prefix: "@bindir@" }, "prefix -> bindir -> exec_prefix -> prefix"],
  [{ libdir: "@prefx@/lib" }, "libdir -> prefx"],
  [{ prefix: "usr" }, "absolute"],
  [{ prefix: "" }, "empty"],
])("%j is refused", async (given, message) => {
  await expect(system(given)).rejects.toThrow(message);
});

test("an unset XDG_RUNTIME_DIR matters only when it is used", async () => {
  const directories = await resolve("user");
  expect(directoryOf(directories, "docdir", "$&")).toBe("/h/.local/share/doc/$&");
  expect(() => directoryOf(directories, "runstatedir", "foo")).toThrow("XDG_RUNTIME_DIR");
});

test("a --config file must exist", async () => {
  await expect(resolve("user", { config: "/no/such/file" })).rejects.toThrow("does not exist");
});

test.each([
  [{ libdir: "/usr/lib64" }, "/usr/lib/systemd"],
  [{ libdir: "/lib32/" }, "/lib/systemd"],
  [{ libdir: "@prefix@/libx32" }, "/usr/local/lib/systemd"],
  [{ libdir: "/usr/lib/x86_64-linux-gnu" }, "/usr/lib/systemd"],
  [{ libdir: "/usr/lib/arm-linux-gnueabihf" }, "/usr/lib/systemd"],
  [{ libdir: "/usr/lib/my-own-tool" }, "/usr/lib/my-own-tool/systemd"],
  [{ libdir: "/opt/lib64/x" }, "/opt/lib64/x/systemd"],
  [{ libdir: "/usr/lib64", systemd_unitsdir: "@libdir@/systemd" }, "/usr/lib64/systemd"],
])("with %o, units go under %s", async (directories, expected) => {
  expect((await system(directories)).systemd_unitsdir).toBe(expected);
});
