import { chmodSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { guessRelease } from "../../src/guess/release/guess-release.js";
import { DirectoryTree } from "../../src/source/directory.js";
import { Sandbox } from "../support/sandbox.js";

function header(start, fill) {
  const bytes = Buffer.alloc(200);
  bytes.write(start, "latin1");
  fill(bytes);
  return bytes;
}
const elf = (machine) => header("\x7fELF\x02\x01", (bytes) => bytes.writeUInt32LE(3 + (machine << 16), 16));
const MACH_O = header("\xcf\xfa\xed\xfe\x0c\0\0\x01\0\0\0\0\x02", () => {});
const PE = header("MZ", (bytes) => bytes.write("\x40\0\0\0PE\0\0\x64\x86", 60, "latin1"));
const ELF = elf(process.arch === "arm64" ? 183 : 62);
const program = (text = ELF) => ({ text, mode: 0o755 });
const SCRIPT = program("#!/bin/sh\necho ran\n");
const PAGE = ".TH TOOL 1\n";

async function guess(files, options = {}) {
  const box = new Sandbox(files);
  const tree = new DirectoryTree({ project: box.project, isRelease: false });
  return { box, ...(await guessRelease(tree, box.project, { fileName: "tool-1.0-linux-amd64.tar.gz", ...options })) };
}

/** Installs by the guess, and gives each installed path with its link text, if any. */
async function install(files, options = {}) {
  const { box, ...rest } = await guess(files, options);
  const source = box.write(files, "tool-1.0").path("tool-1.0", options.isLoneFile ? options.fileName : "");
  box.install(source, ...(options.name ? ["--name", options.name] : []));
  const installed = box.files();
  const links = Object.fromEntries(
    Object.entries(installed).filter(([path, is]) => !path.startsWith("lib/") && is.startsWith("-> ")),
  );
  const commands = Object.keys(installed).flatMap((path) => /^bin\/(.*)/.exec(path)?.[1] ?? []);
  return { box, ...rest, paths: Object.keys(installed).sort(), links, commands };
}

describe("when every file is recognised", () => {
  test("each goes to its kind", async () => {
    const { paths, notes, warnings } = await install({
      "tool-1.0/tl": program(),
      "tool-1.0/LICENSE-MIT": "",
      "tool-1.0/README.md": "",
      "tool-1.0/doc/GUIDE.md": "",
      "tool-1.0/doc/tl.1": '.\\" a long comment',
      "tool-1.0/tl.desktop": "[Desktop Entry]",
      "tool-1.0/complete/tl.bash": "_tl() {",
      "tool-1.0/complete/fish": "# fish",
      "tool-1.0/complete/tl.zsh": "#compdef tl",
      "tool-1.0/complete/_tl.ps1": "using",
    });
    expect(paths).toEqual([
      "bin/tl",
      "share/applications/tl.desktop",
      "share/bash-completion/completions/tl.bash",
      "share/doc/tool/GUIDE.md",
      "share/doc/tool/README.md",
      "share/doc/tool/_tl.ps1",
      "share/fish/vendor_completions.d/tl.fish",
      "share/licenses/tool/LICENSE-MIT",
      "share/man/man1/tl.1",
      "share/zsh/site-functions/_tl",
    ]);
    expect(notes).toEqual([expect.stringMatching(/a guess: each file/)]);
    expect(warnings).toEqual([]);
  });

  test.each(["", "package/", "usr/", "tool/usr/local/"])("the wrapper %j is looked through", async (wrapper) => {
    const { paths } = await install({ [`${wrapper}bin/tool`]: SCRIPT, [`${wrapper}share/man/de/man1/tool.1`]: PAGE });
    expect(paths).toEqual(["bin/tool", "share/man/de/man1/tool.1"]);
  });

  test("a script with its man page is a release", async () => {
    expect((await guess({ tool: SCRIPT, "tool.1": PAGE })).text).toBe(
      'rinstall: 0.5.0\npkgs:\n  tool:\n    version: "1.0"\n    exe:\n      - tool\n    man:\n      - tool.1\n',
    );
  });

  test("a program loses its platform and its set-id bits", async () => {
    const { box, paths } = await install({ tool_linux_amd64: { text: ELF, mode: 0o6755 } });
    expect([paths, box.modeOf("prefix/bin/tool")]).toEqual([["bin/tool"], "755"]);
  });

  test("what the Finder added is left out, with a note", async () => {
    const { paths, notes } = await install({ "t/tool": SCRIPT, "__MACOSX/t/._tool": "x" });
    expect([paths, notes[1]]).toEqual([["bin/tool"], expect.stringContaining("__MACOSX")]);
  });
});

describe("a whole tree", () => {
  test("keeps its libraries to itself, and is linked into place", async () => {
    const { paths, links, notes } = await install({
      "bin/tool": program(),
      "bin/npm": { link: "../lib/npm/cli.js" },
      "bin/gone": { link: "nowhere" },
      "bin/libz.so.1": program(),
      "bin/install.sh": SCRIPT,
      "bin/tool.exe": program(PE),
      "lib/npm/cli.js": SCRIPT,
      "lib/npm/man/man1/npm.1": PAGE,
      "lib/libssl.so": program(),
      "share/man/man1/tool.1": PAGE,
      "share/bash-completion/completions/tool": "# long",
      "share/icons/hicolor/scalable/apps/tool.svg": "<svg/>",
    });
    expect(links).toEqual({
      "bin/npm": "-> ../lib/tool/bin/npm",
      "bin/tool": "-> ../lib/tool/bin/tool",
      "share/bash-completion/completions/tool": "-> ../../../lib/tool/share/bash-completion/completions/tool",
      "share/icons/hicolor/scalable/apps/tool.svg":
        "-> ../../../../../lib/tool/share/icons/hicolor/scalable/apps/tool.svg",
      "share/man/man1/tool.1": "-> ../../../lib/tool/share/man/man1/tool.1",
    });
    expect(paths.filter((path) => path.startsWith("lib/tool/"))).toHaveLength(12);
    expect(paths).toHaveLength(17);
    expect(notes).toEqual([expect.stringMatching(/a guess: the tree stays whole in libdir\/tool/)]);
  });

  test.each([
    ["an application among its libraries", { tool: program(), updater: program(), "libEGL.so": program() }, ["tool"]],
    ["a sandbox", { app: program(), "chrome-sandbox": program(), chrome_crashpad_handler: program() }, ["app"]],
    [
      "two programs",
      { tool: program(), toolctl: program(), "tool.yml": "", "install-man.sh": SCRIPT },
      ["tool", "toolctl"],
    ],
    ["a Node program", { "bin/tool.cjs": SCRIPT, "bin/x.js": SCRIPT, "a.json": "" }, ["tool", "x.js"]],
    [
      "a Node program with a launcher",
      { "bin/tool": SCRIPT, "bin/tool.js": SCRIPT, "a.json": "" },
      ["tool", "tool.js"],
    ],
    ["a launcher in bin", { tool: program(), "bin/tool": SCRIPT }, ["tool"]],
    ["usr beside etc", { "usr/bin/a": program(), "etc/a.conf": "" }, ["a"]],
    ["a deep bin", { "Info.plist": "", "Home/bin/java": program(), "Home/lib/jspawnhelper": program() }, ["java"]],
    ["several platforms", { tool_darwin_arm64: program(MACH_O), tool_linux_amd64: program() }, ["tool"]],
    ["a deep launcher", { "a.json": "", "x/run": SCRIPT, "x/src/vm": program() }, ["run"]],
    ["a snapshot", { vm: program(), "app.snapshot": ELF }, ["vm"]],
    ["a launcher above a runtime", { run: SCRIPT, "rt/vm": program(), "rt/embed.c": "" }, ["run"]],
    ["bundled source code", { "bin/go": program(), "go.mod": "", "src/a.go": "" }, ["go"]],
    ["a script with a Makefile", { tool: SCRIPT, Makefile: "", "release.sh": SCRIPT }, ["tool"]],
  ])("links only the entry points of %s", async (_, files, expected) => {
    const { commands, warnings } = await install(files);
    expect([commands, warnings]).toEqual([expected, []]);
  });

  test("keeps edits to its configuration in place through an update", async () => {
    const edited = ["conf/a.xml", "config/b", "etc/sub/c", "lib/conf/d"];
    const filled = (text) => Object.fromEntries(edited.map((path) => [path, text]));
    const { box } = await install({ "bin/tool": SCRIPT, ...filled("one") });
    box.write(filled("mine"), "prefix/lib/tool").write(filled("two"), "tool-1.0");
    box.install(box.path("tool-1.0"), "--update");
    expect(box.files("prefix/lib/tool")).toEqual({
      "bin/tool": SCRIPT.text,
      ...filled("mine"),
      ...Object.fromEntries(edited.slice(0, 3).map((path) => [`${path}.new`, "two"])),
      "lib/conf/d": "two",
    });
  });

  test.each([
    [0o644, ["644", "600", "600"]],
    [0o600, ["644", "644", "644"]],
  ])("keeps private configuration private, unless all is (%o)", async (mode, expected) => {
    const secret = { text: "password", mode: 0o600 };
    const files = { "conf/open": { text: "", mode }, "conf/users*": secret, "conf/sub/key": secret };
    const { box } = await install({ ...files, "bin/tool": { ...SCRIPT, mode: mode | 0o100 } });
    expect(Object.keys(files).map((path) => box.modeOf(`prefix/lib/tool/${path}`))).toEqual(expected);
  });

  test("so does configuration in a private directory", async () => {
    const { box } = await install({ "bin/tool": SCRIPT, "conf/users": "password" });
    chmodSync(box.path("tool-1.0/conf"), 0o700);
    box.uninstall("tool");
    box.install(box.path("tool-1.0"));
    expect(box.modeOf("prefix/lib/tool/conf/users")).toBe("600");
  });

  test("a program behind an absolute symlink is linked directly", async () => {
    const { links, warnings } = await install({
      "usr/bin/tool": { link: "/usr/share/tool/run" },
      "usr/share/tool/run": SCRIPT,
    });
    expect(links).toEqual({ "bin/tool": "-> ../lib/tool/share/tool/run" });
    expect(warnings).toEqual([expect.stringMatching(/bin\/tool.*--staged/)]);
  });

  test("without modes, its programs still run", async () => {
    const { box } = await install({ tool: SCRIPT.text, "data/tool": "x", "data/a[1]*{b,c}": ELF, "data/a1b": "x" });
    expect(box.exec([box.path("prefix/bin/tool")]).stdout).toBe("ran\n");
    const modes = ["tool", "a[1]*{b,c}", "a1b"].map((name) => box.modeOf(`prefix/lib/tool/data/${name}`));
    expect(modes).toEqual(["644", "755", "644"]);
  });

  test("of two programs with one name, the other is kept and reported", async () => {
    const { links, paths, warnings } = await install({ "a-linux": program(), a: program() });
    expect(links).toEqual({ "bin/a": "-> ../lib/tool/a" });
    expect(paths).toContain("lib/tool/a-linux");
    expect(warnings).toEqual([expect.stringContaining("no link is made to a-linux")]);
  });

  test("odd names stand for themselves", async () => {
    const odd = { "bin/a*": SCRIPT, "bin/{a,b}": SCRIPT, "bin/c@2": SCRIPT };
    expect((await install(odd)).commands).toEqual(["a*", "c@2", "{a,b}"]);
    const { links, warnings } = await install({ ...odd, "bin/@prefix@": SCRIPT, "bin/@version@": SCRIPT, data: "" });
    expect(Object.values(links)).toEqual(
      Object.keys(odd)
        .sort()
        .map((path) => `-> ../lib/tool/${path}`),
    );
    expect(warnings).toEqual([expect.stringContaining("bin/@prefix@")]);
  });
});

test.each([
  [{}, { "x/tl": SCRIPT }, "tool", "1.0"],
  [{ name: "mine", version: "7" }, { tl: SCRIPT }, "mine", "7"],
  [{ fileName: "download" }, { "other-2.1/tl": SCRIPT }, "other", "2.1"],
  [{ fileName: "linux-amd64.zip" }, { "package/tl": SCRIPT }, "tl", undefined],
])("with %j, the package is named", async (options, files, name, version) => {
  const guessed = await guess(files, options);
  expect([guessed.name, guessed.version]).toEqual([name, version]);
});

test.each([
  [MACH_O, "macOS on ARM64"],
  [PE, "Windows on x86-64"],
  [elf(243), "Linux on RISC-V"],
])("a program for another platform gets a warning that names both (%#)", async (bytes, platform) => {
  const { warnings } = await guess({ tool: program(bytes) });
  expect(warnings).toEqual([expect.stringMatching(`^tool is built for ${platform}, but this machine is \\w+ on .`)]);
});

test.each([
  [{ configure: SCRIPT, "install-sh": SCRIPT, "tool.c": "" }, "./configure && make"],
  [{ Makefile: "", "gen-tables": SCRIPT, "bin/lint": SCRIPT, "src/a.c": "" }, "make DESTDIR"],
  [{ "Cargo.toml": "", "tests/sample": program(), "tools/blob": program() }, "cargo install"],
  [{ "CMakeLists.txt": "", "tool.sh": SCRIPT }, "cmake --install"],
])("source code is refused with the --staged way (%#)", async (files, build) => {
  const error = await guess(files).catch((thrown) => thrown);
  expect(error.message).toContain("source code");
  expect(error.hint).toContain(build);
  expect(error.hint).toContain("rinstall install --staged stage --name tool");
});

test("a tree of data is refused", async () => {
  await expect(guess({ "a.ttf": "", "install.sh": SCRIPT })).rejects.toThrow("has no program");
});

describe("a lone file", () => {
  test.each([
    ["yq_linux_amd64", {}, "yq"],
    ["yq-4.1.gz", { name: "other" }, "yq"],
    ["download", { name: "other" }, "other"],
  ])("%s with %j is run as %s", async (fileName, options, command) => {
    expect((await install({ [fileName]: ELF }, { fileName, isLoneFile: true, ...options })).paths).toEqual([
      `bin/${command}`,
    ]);
  });

  test.each([
    ["\n<!DOCTYPE html>", "a web page"],
    ["!<arch>\ndebian-binary", "a Debian package"],
    ["%PDF-1.7", "a PDF document"],
    ["Not Found", "text without"],
    ["", "an empty file"],
  ])("that holds %j is refused", async (text, what) => {
    await expect(guess({ tool: text }, { isLoneFile: true })).rejects.toThrow(`seems to be ${what}`);
  });
});
