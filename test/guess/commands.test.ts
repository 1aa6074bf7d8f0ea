// Correcting a release's guess, following it to its next version, and commands that really start.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { applyPlan, loadProject, planInstall } from "../../src/index.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const script = (body) => ({ text: `#!/bin/sh\n${body}\n`, mode: 0o755 });
const says = (word) => script(`echo ${word}`);

class Machine extends Sandbox {
  /** An unpacked release of this name, in place of any earlier one. */
  release(name, files) {
    return this.source({ [name]: null }).write(files, `project/${name}`);
  }

  commands() {
    return readdirSync(this.path("prefix/bin")).sort();
  }

  output(command, ...words) {
    return this.exec([this.path("prefix/bin", command), ...words], { cwd: "/" }).stdout.trim();
  }

  packages() {
    return this.ok(["list", ...this.system])
      .stdout.trim()
      .split("\n");
  }
}

const KIT = {
  "cargo/bin/cargo": says("cargo"),
  "rustc/bin/rustc": says("rustc"),
  "rustc/bin/rustdoc": says("doc"),
  "lib/data": "",
};

describe("--bin", () => {
  test("is pointed to for programs that got no command, and makes exactly those that it names", () => {
    const box = new Machine().release("kit-1.0", KIT);
    expect(box.install("kit-1.0").stderr).toMatch(
      /no command is made for rustc\/bin\/rustc, rustc\/bin\/rustdoc; .*--bin rustc\/bin\/rustc/,
    );
    box.install("kit-1.0", "-U", "--bin", "./rustc/bin/rustc", "--bin", "rustdoc=doc", "--bin", "rustdoc=doc2");
    expect([box.commands(), box.output("doc2")]).toEqual([["doc", "doc2", "rustc"], "doc"]);
  });

  test("takes a guessed command, and is remembered by the next version until it is empty", () => {
    const box = new Machine()
      .release("yq-1.0", { yq_linux_amd64: says(1) })
      .release("yq-2.0", { yq_linux_amd64: says(2) });
    box.install("yq-1.0", "--bin", "yq=y");
    expect(box.install("yq-2.0", "-U").stderr).toContain("as chosen before: --bin yq=y");
    expect([box.commands(), box.output("y")]).toEqual([["y"], "2"]);
    box.install("yq-2.0", "-U", "--bin", "");
    expect(box.commands()).toEqual(["yq"]);
  });

  test("outlasts a version in the program's path", () => {
    const box = new Machine();
    for (const version of ["1.0", "1.1"])
      box.release(`t-${version}`, { t: says("t"), [`tools/x-${version}`]: says(version) });
    box.install("t-1.0", "--bin", "tools/x-1.0=x");
    box.install("t-1.1", "-U");
    expect(box.output("x")).toBe("1.1");
  });

  test("puts two versions side by side, with --name", () => {
    const box = new Machine();
    for (const n of [20, 22, 23])
      box.release(`node-v${n}.0.0`, {
        "bin/node": says(n),
        "bin/npm": says("npm"),
        "lib/x": "",
        "share/man/man1/node.1": `.TH ${n}\n`,
        "completions/node.bash": "complete -F x node\n",
      });
    box.install("node-v20.0.0", "--name", "node20", "--bin", "node=node20");
    box.install("node-v22.0.0", "-U");
    box.install("node-v23.0.0", "-U");
    expect([box.packages(), box.output("node20"), box.output("node")]).toEqual([["node", "node20"], "20", "23"]);
    expect(box.read("prefix/share/man/man1/node20.1")).toBe(".TH 20\n");
  });

  test.each([
    [["--bin", "nothing"], 1, "its programs are cargo/bin/cargo, rustc/bin/rustc, rustc/bin/rustdoc"],
    [["--bin", "cargo=a/b"], 2, "cannot be a command's name"],
    [["--bin", "cargo=x", "--bin", "rustc=x"], 2, "would both be the command x"],
    [["--bin", "data"], 2, "matches several files: lib/data, more/data"],
  ])("%j is refused", (flags, status, message) => {
    const box = new Machine().release("kit", { ...KIT, "more/data": "" });
    expect(box.refuses(["install", "kit", ...box.system, "-y", ...flags], { status })).toContain(message);
  });

  test("is refused where nothing is guessed", () => {
    const box = new Machine({ t: "", "install.yml": spec("exe: [t]") });
    expect(box.refuses(["install", ...box.system, "--bin", "t"], { status: 2 })).toContain("--bin corrects a guess");
  });

  test("takes a script without its ending, and warns of what is no program", () => {
    const box = new Machine().release("kit", { "bin/kit": says(1), "bin/kitx.cjs": says(2), "data.json": "{}" });
    expect(box.install("kit", "--bin", "kitx=kitx", "--bin", "data.json").stderr).toContain(
      "data.json is neither a program nor",
    );
    expect(box.output("kitx")).toBe("2");
  });

  test("works for init and for the library", async () => {
    const box = new Machine().release("kit-1.0", KIT);
    expect(box.ok(["init", "kit-1.0", "--bin", "rustc=rc"]).stdout).toMatch(
      /link: "@libdir@\/kit\/rustc\/bin\/rustc"\s+dst: rc/,
    );
    const project = await loadProject(box.path("project/kit-1.0"), { bin: ["rustc=rc"] });
    await applyPlan(await planInstall(project, { config: false, env: {}, directories: { prefix: box.prefix } }));
    expect(box.commands()).toEqual(["rc"]);
  });
});

describe("with --update, a release", () => {
  test.each([
    ["tool-nightly-red", "tool", "tool"],
    ["tool_linux_amd64", "tool_linux_amd64", "tool"],
  ])("is the next version of the guessed %s, which has its command", (name, old, command) => {
    const box = new Machine().release("old", { t: says(1) }).release("tool-nightly-blue", { tool: says(2) });
    box.install("old", "--name", name, "--bin", `t=${old}`);
    // As an earlier release would have recorded its guess.
    box.write({
      [`prefix/var/rinstall/${name}.pkg`]: box.read(`prefix/var/rinstall/${name}.pkg`).replace(/,"bin":\[.*?\]/, ""),
    });
    expect(box.install("tool-nightly-blue", "-U").stderr).toContain(`taken for the next version of ${name}`);
    expect([box.packages(), box.commands(), box.output(command)]).toEqual([[name], [command], "2"]);
  });

  test("is not taken for a package of another name, or with an install.yml", () => {
    const box = new Machine({ t: "", "install.yml": spec({ "tool-old": "exe: [{src: t, dst: tool}]" }) })
      .release("tool-1.0", { tool: says(1) })
      .release("other-1.0", { tool: says(2) });
    box.install();
    expect(box.refusesInstall("tool-1.0", "-U")).toContain("belongs to the package tool-old");
    box.uninstall("tool-old");
    box.install("tool-1.0");
    expect(box.refusesInstall("other-1.0", "-U")).toContain("belongs to the package tool");
  });
});

describe("a command", () => {
  test.each([
    ["perl-5.38.0", { "bin/perl": says(1), "bin/perl5.38.0": says(2) }, ["perl", "perl5.38.0"]],
    ["rover_0.3.3_linux_amd64", { "rover_v0.3.3": says(1) }, ["rover"]],
  ])("of %s loses the release's version, unless that tells it from another", (name, files, commands) => {
    const box = new Machine().release(name, files);
    box.install(name);
    expect(box.commands()).toEqual(commands);
  });

  const PADDING = `${"# a licence\n".repeat(100)}`;
  test.each([
    ['cat "$(dirname "$0")/data"', true],
    [`${PADDING}cat "\${0%/*}/data"`, true],
    ['self=$0\ncat "$(dirname "$self")/data"', true],
    ['cat "$(dirname "$(readlink -f "$0")")/data"', false],
  ])("that runs %j finds its files", (body, isWrapped) => {
    const box = new Machine().release("keys-1.0", { keys: script(`${body}; echo " $#:$1"`), data: "found" });
    box.prefix = box.path("pre fix's");
    box.ok(["install", "keys-1.0", "--no-config", "--prefix", box.prefix, "-y"]);
    expect(box.exec([`${box.prefix}/bin/keys`, "a b"]).stdout).toBe("found 1:a b\n");
    expect(box.tree(`${box.prefix}/bin`).keys.startsWith("#!")).toBe(isWrapped);
  });

  test.skipIf(lacks("tar"))("gets its wrapper from an archive too", () => {
    const box = new Machine().release("keys-1.0", {
      keys: script(`${PADDING}cat "$(dirname "$0")/data"`),
      data: "found",
    });
    box.exec(["tar", "-czf", "keys-1.0.tgz", "keys-1.0"]);
    box.install("keys-1.0.tgz");
    expect(box.output("keys")).toBe("found");
  });

  test("goes with its file when that is excluded, and so does a link on the way", () => {
    const box = new Machine().release("app", {
      "bin/app": says(1),
      "bin/tool": { link: "../lib/cli" },
      "lib/cli": says(2),
      "bin/run": script('dirname "$0"'),
      "lib/x": "",
    });
    box.install("app", "--exclude", "cli", "--exclude", "bin/run");
    expect(Object.keys(box.files())).toEqual(["bin/app", "lib/app/bin/app", "lib/app/lib/x"]);
  });

  test.skipIf(process.platform !== "linux" || !/ld-linux/.test(readFileSync("/bin/sh", "latin1")))(
    "whose loader is missing gets a warning",
    () => {
      const text = Buffer.from(readFileSync("/bin/sh", "latin1").replace("ld-linux", "ld-musl-"), "latin1");
      const box = new Machine({
        "t-1.0": { text, mode: 0o755 },
        "u-1.0": { text: readFileSync("/bin/sh"), mode: 0o755 },
      });
      expect(box.install("t-1.0").stderr).toMatch(
        /warning: t is built for musl, and cannot start here without \/lib.*ld-musl-/,
      );
      expect(box.install("u-1.0").stderr).not.toContain("warning");
    },
  );
});

describe("a desktop file", () => {
  const entry = (program) => `[Desktop Entry]\nTryExec=${program}\nExec=${program} %U\n`;
  test.each([[{}], [{ "resources.pak": "" }]])("is mended to start the command (%j)", (more) => {
    const box = new Machine().release("chat-1.0", {
      Chat: says(1),
      "chat.desktop": entry("/usr/share/chat/Chat"),
      ...more,
    });
    box.install("chat-1.0");
    expect(box.read("prefix/share/applications/chat.desktop")).toBe(
      `[Desktop Entry]\nTryExec=${box.prefix}/bin/Chat\nExec="${box.prefix}/bin/Chat" %U\n`,
    );
  });

  test("that starts the command stays, and one that starts nothing gets a warning", () => {
    const box = new Machine().release("chat", {
      chat: says(1),
      "a.desktop": entry("chat"),
      "b.desktop": entry("/opt/gone"),
    });
    expect(box.install("chat").stderr.match(/warning: .*/g)).toEqual([
      "warning: the desktop file b.desktop starts nothing: its Exec is /opt/gone, which is not here",
    ]);
    expect(box.read("prefix/share/applications/a.desktop")).toBe(entry("chat"));
  });
});

test("an update leaves a whole tree's configuration and state as the user has them", () => {
  const assets = Object.fromEntries(Array.from({ length: 101 }, (_, n) => [`var/asset${n}`, ""]));
  const mine = ["prom.yml", "config.json", "data/main", "var/index.db"];
  const files = (version) => ({
    prom: says(version),
    "manifest.json": "",
    ...assets,
    ...Object.fromEntries(mine.map((path) => [path, ""])),
  });
  const box = new Machine().release("prom-1.0", files(1)).release("prom-2.0", files(2));
  box.install("prom-1.0");
  const all = [...mine, "manifest.json", "var/asset0"];
  box.write(Object.fromEntries(all.map((path) => [path, "mine"])), "prefix/lib/prom").install("prom-2.0", "-U");
  expect(all.filter((path) => box.read(`prefix/lib/prom/${path}`) === "mine")).toEqual(mine);
});

describe.skipIf(lacks("zip", "tar"))("a jar", () => {
  function withJar(manifest) {
    const box = new Machine({ "j/META-INF/MANIFEST.MF": manifest, "j/a/M.class": "" }).write({
      "jdk/bin/java": script('echo "$@"'),
    });
    box.exec(["zip", "-qr", "../draw-1.2.jar", "."], { cwd: box.path("project/j") });
    return box;
  }

  test("that names its main class is installed whole, and run with Java", () => {
    const box = withJar("Main-Class: a.M\r\n");
    expect(box.ok(["install", "draw-1.2.jar", ...box.system], { env: { PATH: box.home } }).stderr).toContain(
      "draw is for Java, but there is no java",
    );
    box.env.JAVA_HOME = box.path("jdk");
    box.install("draw-1.2.jar");
    expect(box.output("draw", "x")).toBe(`-jar ${box.prefix}/lib/draw/draw-1.2.jar x`);
    expect(box.tree()["lib/draw/draw-1.2.jar"]).toBe(box.tree("project")["draw-1.2.jar"]);
  });

  test("that does not is named as a library", () => {
    expect(withJar("Name: a\n").refusesInstall("draw-1.2.jar")).toContain("is a Java library");
  });

  test("in an archive is pointed out, as is another archive", () => {
    const box = withJar("Main-Class: a.M\n");
    box.exec(["tar", "-czf", "draw.tgz", "draw-1.2.jar"]);
    box.exec(["zip", "-q", "outer.zip", "draw.tgz"]);
    expect(box.refusesInstall("outer.zip")).toContain("but another archive: draw.tgz");
    expect(box.refusesInstall("draw.tgz")).toContain("--bin draw-1.2.jar");
    box.install("draw.tgz", "--bin", "draw-1.2.jar");
    expect(box.commands()).toEqual(["draw"]);
  });
});
