import { homedir } from "node:os";
import { expect, test } from "vitest";
import { Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const script = { text: "#!/bin/sh\necho hi\n", mode: 0o755 };
const PNG_32 = Buffer.from("89504e470d0a1a0a0000000d494844520000002000000020", "hex");

/** Runs the whole life of a project, and gives the files that it installed. */
function lifeOf(box, pkg = "project") {
  const proposed = box.ok(["init"]).stdout;
  expect(box.exists("project/install.yml")).toBe(false);
  box.ok(["init", "-y"]);
  expect(box.read("project/install.yml")).toBe(proposed);
  expect(JSON.parse(box.read(decodeURI(/\$schema=(.*)/.exec(proposed)[1]))).title).toBe("install.yml 0.4.0");
  box.ok(["check"]);
  box.install();
  const files = box.files();
  box.ok(["verify", ...box.system]);
  box.uninstall(pkg);
  expect(box.exists("prefix")).toBe(false);
  return files;
}

test("a shell-script project", () => {
  const box = new Sandbox({
    tool: script,
    "bin/other": script,
    "install.sh": script,
    "scripts/release-notes": script,
    "tests/tool.1": ".TH NO 1\n",
    "README.md": "",
    LICENSE: "",
    "doc/tool.1": ".TH TOOL 1\n",
    "doc/tabbed.5": ".TH\tTABBED 5\n",
    "doc/untitled.7": ".SH NAME\n",
    "notes-1.2": "no man page",
    "completions/tool.bash": "",
    "completions/tool.fish": "",
    "completions/tool.zsh": "#compdef tool\n",
    "data/tool.desktop": "",
    "data/icon.png": PNG_32,
    "icons/hicolor/scalable/status/busy.svg": "",
    "docs/screenshot.png": PNG_32,
    "icons/wide.png": Buffer.from(PNG_32).fill(1, 18, 19),
    "systemd/tool.service.in": "[Service]\nExecStart=@bindir@/tool\n",
    "systemd/user/tool.timer": "[Timer]\n",
  });
  expect(Object.keys(lifeOf(box))).toEqual([
    "bin/other",
    "bin/tool",
    "lib/systemd/system/tool.service",
    "lib/systemd/user/tool.timer",
    "share/applications/tool.desktop",
    "share/bash-completion/completions/tool.bash",
    "share/doc/project/README.md",
    "share/fish/vendor_completions.d/tool.fish",
    "share/icons/hicolor/32x32/apps/project.png",
    "share/icons/hicolor/scalable/status/busy.svg",
    "share/licenses/project/LICENSE",
    "share/man/man1/tool.1",
    "share/man/man5/tabbed.5",
    "share/man/man7/untitled.7",
    "share/pixmaps/wide.png",
    "share/zsh/site-functions/_tool",
  ]);
});

test.skipIf(lacks("cc"))("a C library", () => {
  const box = new Sandbox({
    "include/add/add.h": "",
    "src/add.c": "int add(int a) { return a; }",
    "src/internal.h": "",
    "add.pc.in": "@libdir@",
    "add.pc": "/stale",
    "other.pc.in": "@VERSION@",
    "build/libadd.so": { link: "libadd.so.1" },
    configure: script,
  });
  expect(box.exec(["cc", "-shared", "-fPIC", "-o", "build/libadd.so.1", "src/add.c"]).status).toBe(0);
  expect(lifeOf(box)).toEqual({
    "include/add/add.h": "",
    "lib/libadd.so": "-> libadd.so.1",
    "lib/libadd.so.1": expect.stringContaining("ELF"),
    "lib/pkgconfig/add.pc": `${box.prefix}/lib`,
  });
});

test.skipIf(lacks("cargo"))("a cargo project", () => {
  const manifest =
    '[package]\nname = "crab"\nversion = "0.1.0"\nedition = "2021"\n[features]\nmore = []\n[[bin]]\nname = "gated"\nrequired-features = ["more"]\n';
  const main = "fn main() {}";
  const box = new Sandbox({
    "Cargo.toml": manifest,
    "src/main.rs": main,
    "src/bin/claw.rs": main,
    "src/bin/gated.rs": main,
    "README.md": "",
    "dev.sh": script,
  });
  box.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? `${homedir()}/.rustup`;
  expect(box.exec(["cargo", "build", "--release", "--offline"]).status).toBe(0);
  expect(Object.keys(lifeOf(box, "crab"))).toEqual(["bin/claw", "bin/crab", "share/doc/crab/README.md"]);
});

test("awkward names are quoted", () => {
  const names = [
    "no",
    "null",
    "1.10",
    "a: b",
    "#x",
    "*",
    "{a,b}",
    "it's",
    "new\nline",
    "- x",
    "back\\slash",
    " pad ",
    "<<",
    "~",
  ];
  const box = new Sandbox(Object.fromEntries(names.map((name) => [name, script])));
  expect(Object.keys(lifeOf(box)).sort()).toEqual(names.map((name) => `bin/${name}`).sort());
});

test.each(["install.yml", ".package/install.yml"])("-y never writes over or beside %s", (name) => {
  expect(new Sandbox({ [name]: "mine" }).refuses(["init", "-y"])).toContain("already exists");
});
