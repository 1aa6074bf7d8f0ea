import { describe, expect, test } from "vitest";
import { standardDirectories, standardFiles } from "../../src/dirs/index.js";
import { Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const WINDOWS = {
  USERPROFILE: "C:\\U",
  APPDATA: "R:\\",
  LOCALAPPDATA: "L:\\local",
  PUBLIC: "C:\\Public",
  TEMP: "T:\\t",
};
const on = (platform, options = {}) =>
  standardDirectories({ platform, ...options, env: { HOME: "/no/h", ...WINDOWS, ...options.env } });
const SUPPORT = "/no/h/Library/Application Support";
const none = undefined;

// Key, then Linux, macOS and Windows; a pair is the value without and with xdgFirst.
const TABLE = [
  ["home", "/no/h", "/no/h", "C:\\U"],
  ["cache", "/no/h/.cache", "/no/h/Library/Caches", "L:\\local"],
  ["config", "/no/h/.config", SUPPORT, "R:\\"],
  ["configLocal", "/no/h/.config", SUPPORT, "L:\\local"],
  ["data", "/no/h/.local/share", SUPPORT, "R:\\"],
  ["dataLocal", "/no/h/.local/share", SUPPORT, "L:\\local"],
  ["preference", "/no/h/.config", "/no/h/Library/Preferences", "R:\\"],
  ["state", "/no/h/.local/state", [none, SUPPORT], [none, "L:\\local"]],
  ["bin", "/no/h/.local/bin", [none, "/no/h/.local/bin"], [none, "L:\\local\\Programs"]],
  ["runtime", [none, "/tmp"], [none, "/tmp"], [none, "T:\\t"]],
  ["dataDirs", "/usr/local/share,/usr/share", "", ""],
  ["configDirs", "/etc/xdg", "", ""],
  ["desktop", [none, "/no/h/Desktop"], "/no/h/Desktop", "C:\\U\\Desktop"],
  ["documents", [none, "/no/h/Documents"], "/no/h/Documents", "C:\\U\\Documents"],
  ["downloads", [none, "/no/h/Downloads"], "/no/h/Downloads", "C:\\U\\Downloads"],
  ["music", [none, "/no/h/Music"], "/no/h/Music", "C:\\U\\Music"],
  ["pictures", [none, "/no/h/Pictures"], "/no/h/Pictures", "C:\\U\\Pictures"],
  ["public", [none, "/no/h/Public"], "/no/h/Public", "C:\\Public"],
  ["templates", [none, "/no/h/Templates"], [none, "/no/h/Templates"], "R:\\Microsoft\\Windows\\Templates"],
  ["videos", [none, "/no/h/Videos"], "/no/h/Movies", "C:\\U\\Videos"],
  ["fonts", "/no/h/.local/share/fonts", "/no/h/Library/Fonts", [none, "C:\\U\\Fonts"]],
];
const BASE_VARIABLES = {
  cache: "CACHE_HOME",
  config: "CONFIG_HOME",
  configLocal: "CONFIG_HOME",
  preference: "CONFIG_HOME",
  data: "DATA_HOME",
  dataLocal: "DATA_HOME",
  state: "STATE_HOME",
  bin: "BIN_HOME",
  runtime: "RUNTIME_DIR",
  dataDirs: "DATA_DIRS",
  configDirs: "CONFIG_DIRS",
};
const USER_NAMES = {
  desktop: "DESKTOP",
  documents: "DOCUMENTS",
  downloads: "DOWNLOAD",
  music: "MUSIC",
  pictures: "PICTURES",
  public: "PUBLICSHARE",
  templates: "TEMPLATES",
  videos: "VIDEOS",
};

describe.each(["linux", "darwin", "win32"].map((platform, index) => [platform, index + 1]))(
  "%s",
  (platform, column) => {
    test.each([false, true])("every cell, xdgFirst %s", (xdgFirst) => {
      const expected = TABLE.map((row) => [
        row[0],
        Array.isArray(row[column]) ? row[column][Number(xdgFirst)] : row[column],
      ]);
      expect(Object.entries(on(platform, { xdgFirst })).map(([key, value]) => [key, value?.toString()])).toEqual(
        expected,
      );
    });

    test("XDG variables count on Linux, and everywhere with xdgFirst", () => {
      const root = platform === "win32" ? "X:\\" : "/x/";
      const variables = {
        ...BASE_VARIABLES,
        ...Object.fromEntries(Object.entries(USER_NAMES).map(([key, name]) => [key, `${name}_DIR`])),
      };
      const env = Object.fromEntries(Object.values(variables).map((name) => [`XDG_${name}`, root + name]));
      for (const [key, name] of Object.entries(variables)) {
        expect(String(on(platform, { env, xdgFirst: true })[key])).toBe(root + name);
        expect(String(on(platform, { env })[key])).toBe(
          platform === "linux" && key in BASE_VARIABLES ? root + name : String(on(platform)[key]),
        );
      }
    });
  },
);

test("other Unixes follow Linux; empty and relative variables are unset, or with strict an error", () => {
  const env = { XDG_CONFIG_HOME: "relative", XDG_CACHE_HOME: "", XDG_DATA_DIRS: "rel::/a/:/b" };
  expect(on("freebsd", { env })).toEqual({ ...on("linux"), dataDirs: ["/a", "/b"] });
  expect(() => on("linux", { env, strict: true })).toThrow("XDG_CONFIG_HOME holds the relative path");
});

test("application directories", () => {
  const app = { qualifier: "org", organization: "Baz Corp", name: "Foo Bar-App" };
  expect(on("linux", { app })).toMatchObject({
    home: "/no/h",
    state: "/no/h/.local/state/foobar-app",
    runtime: none,
    configDirs: ["/etc/xdg/foobar-app"],
  });
  expect(on("darwin", { app })).toMatchObject({
    cache: "/no/h/Library/Caches/org.Baz-Corp.Foo-Bar-App",
    data: `${SUPPORT}/org.Baz-Corp.Foo-Bar-App`,
  });
  const folder = "Baz Corp\\Foo Bar-App";
  expect(on("win32", { app })).toMatchObject({
    cache: `L:\\local\\${folder}\\cache`,
    preference: `R:\\${folder}\\config`,
    dataLocal: `L:\\local\\${folder}\\data`,
  });
  expect(on("linux", { app: { prefix: "As Is", profile: "work" } })).toMatchObject({
    config: "/no/h/.config/As Is/work",
    configDirs: ["/etc/xdg/As Is"],
  });
  for (const bad of [{ name: " " }, { name: ".." }, { name: "a", profile: "../.." }])
    expect(() => on("linux", { app: bad })).toThrow("not a path inside");
});

describe("user-dirs.dirs", () => {
  const homeWith = (lines) => new Sandbox().write({ "home/.config/user-dirs.dirs": lines.join("\n") });

  test("quotes, escapes, blanks, and the last valid line", () => {
    const box = homeWith([
      '  XDG_DOWNLOAD_DIR = "$HOME/d\\"l/" # comment',
      'XDG_MUSIC_DIR="/first"',
      'XDG_MUSIC_DIR="/last"',
      "XDG_MUSIC_DIR=/unquoted",
      'XDG_MUSIC_DIR="relative"',
      'XDG_VIDEOS_DIR="/on"',
      'XDG_VIDEOS_DIR="$HOME/"',
      '#XDG_DESKTOP_DIR="/commented"',
      'XDG_PICTURES_DIR="$HOMEWORK"',
      'XDG_TEMPLATES_DIR="/unclosed',
    ]);
    expect(on("linux", { home: box.home })).toMatchObject({
      downloads: `${box.home}/d"l`,
      music: "/last",
      videos: none,
      desktop: none,
      pictures: none,
      templates: none,
    });
  });

  test("a line in a legacy code page is not guessed at, and the command says so", () => {
    const box = new Sandbox().write({
      "home/.config/user-dirs.dirs": Buffer.from('# é\nXDG_MUSIC_DIR="/é"\r\nXDG_VIDEOS_DIR="/v"\r\n', "latin1"),
    });
    const { stdout, stderr } = box.ok(["xdg", "--json", "--platform=linux"]);
    expect([JSON.parse(stdout), stderr]).toMatchObject([
      { music: null, videos: "/v" },
      expect.stringMatching(/^warning: .*dirs:2: .*UTF-8.*\n$/),
    ]);
  });

  test.skipIf(lacks("xdg-user-dir"))("agrees with the real xdg-user-dir", () => {
    const box = homeWith(
      Object.values(USER_NAMES).map(
        (name, index) => `XDG_${name}_DIR="${index % 2 ? "$HOME" : "/srv"}/Мои \\$ \\"${name}"`,
      ),
    );
    const ours = JSON.parse(box.ok(["xdg", "--json"]).stdout);
    for (const [key, name] of Object.entries(USER_NAMES))
      expect(`${ours[key]}\n`).toBe(box.exec(["xdg-user-dir", name]).stdout);
  });
});

describe("files", () => {
  function searched() {
    const box = new Sandbox().write({ "home/.config/app/d/both": "", "one/app/d/both": "", "two/app/d/only": "" });
    box.env.XDG_CONFIG_DIRS = `${box.path("one")}:${box.path("two")}`;
    return { box, files: standardFiles("config", { env: box.env, platform: "linux", app: { name: "app" } }) };
  }

  test("are found, listed and placed", () => {
    const { box, files } = searched();
    const [mine, one, two] = ["home/.config/app/d/both", "one/app/d/both", "two/app/d/only"].map((path) =>
      box.path(path),
    );
    expect([files.find("d/both"), files.find("d/only"), files.find("nothing"), files.findAll("d/both")]).toEqual([
      mine,
      two,
      none,
      [mine, one],
    ]);
    expect([files.list("d"), files.list("d", { once: true })]).toEqual([
      [mine, one, two],
      [mine, two],
    ]);
    expect([files.path("new/x"), box.exists("home/.config/app/new")]).toEqual([
      box.path("home/.config/app/new/x"),
      false,
    ]);
    expect([
      box.exists(files.place("new/x")),
      box.modeOf("home/.config/app/new"),
      box.modeOf(files.createDirectory("made")),
    ]).toEqual([false, "700", "700"]);
    expect(() => files.place("../x")).toThrow("not a path inside");
  });

  test("the runtime directory must be private", () => {
    const box = new Sandbox().write({ "run/": "" });
    const files = standardFiles("runtime", {
      env: { ...box.env, XDG_RUNTIME_DIR: box.path("run") },
      platform: "linux",
    });
    box.exec(["chmod", "755", box.path("run")]);
    for (const use of [files.place, files.find]) expect(() => use("socket")).toThrow("mode 0700");
    box.exec(["chmod", "700", box.path("run")]);
    expect(files.place("socket")).toBe(box.path("run/socket"));
    expect(() => standardFiles("runtime", { env: box.env }).path("socket")).toThrow("no runtime directory");
  });

  test("through the command", () => {
    const { box } = searched();
    const find = ["xdg", "find", "config", "d/both", "--app", "app", "--platform=linux"];
    expect(box.ok([...find, "--all"]).stdout).toBe(`${box.home}/.config/app/d/both\n${box.root}/one/app/d/both\n`);
    expect(box.ok(find).stdout).toBe(`${box.home}/.config/app/d/both\n`);
    expect(box.ok(["xdg", "cache", "--platform", "darwin", "--app", "A", "--org", "B"]).stdout).toBe(
      `${box.home}/Library/Caches/B.A\n`,
    );
    expect(JSON.parse(box.ok(["xdg", "--json"]).stdout)).toMatchObject({ home: box.home, runtime: null });
    expect(
      [["runtime"], ["find", "data", "no/such"], ["cach"]].map((words) => box.run(["xdg", ...words]).status),
    ).toEqual([1, 1, 2]);
  });
});

test("xdg --strict refuses a relative variable", () => {
  const box = new Sandbox();
  const env = { XDG_CONFIG_HOME: "relative" };
  expect(box.ok(["xdg", "config"], { env }).stdout).toBe(`${box.home}/.config\n`);
  for (const words of [["config"], ["find", "config", "x"]])
    expect(box.refuses(["xdg", ...words, "--strict"], { env })).toContain("XDG_CONFIG_HOME holds the relative path");
});
