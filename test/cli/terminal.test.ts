import { describe, expect, onTestFinished, test } from "vitest";
import { COMMAND, Sandbox, spec, until } from "../support/sandbox.js";
import { cannotTrace, lacks } from "../support/tools.js";

/** Runs the command in a real terminal, and gives a function that reads the screen. */
function inTerminal(box, words, { through = [], width = 200 } = {}) {
  const tmux = (...rest) => box.exec(["tmux", "-f", "/dev/null", "-S", box.path("tmux"), ...rest]).stdout;
  onTestFinished(() => void tmux("kill-server"));
  tmux(
    "new-session",
    "-d",
    "-x",
    `${width}`,
    "-y",
    "50",
    "sh",
    "-c",
    '"$@"; echo "status $?"; read _',
    "sh",
    ...through,
    process.execPath,
    COMMAND,
    ...words,
  );
  return (...flags) => tmux("capture-pane", "-p", ...flags).trimEnd();
}

describe.skipIf(lacks("tmux"))("in a terminal", () => {
  const project = () => new Sandbox({ a: "a", "install.yml": spec("exe: [a], systemd-units: [a]") });

  test.each([[[]], [["env", "NO_COLOR=1"]]])(
    "there are a summary and hints, and colour unless it is refused (%j)",
    async (through) => {
      const box = project();
      const screen = inTerminal(box, ["install", ...box.system, "-y"], { through });
      await until(() => screen().includes("status 0"));
      expect(screen()).toMatch(
        /Done in .* 2 files installed.\nnote: .*bin is not on your PATH.*\nnote: .*"systemctl daemon-reload"/,
      );
      expect(screen("-e").includes("\x1b[32mInstalling")).toBe(through.length === 0);
    },
  );

  const many = (directory, count, text) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`${directory}/${index}`, text]));
  const shownBy = async (box, ...words) => {
    const screen = inTerminal(box, [...words, ...box.system]);
    await until(() => screen().includes("status 0"));
    const lines = screen("-S", "-").replaceAll(box.prefix, "").split("\n");
    return lines.filter((line) => /^(>>>|Would|\w+ing )/.test(line));
  };
  const large = () => {
    const yml = spec("exe: [a], config: [c], data: [d/]");
    const box = new Sandbox({ a: "a", c: "c", ...many("d/x", 50, "1"), ...many("d/y/z", 5, "1"), "install.yml": yml });
    box.install("--pkg-version", "1");
    return box;
  };

  test("a long update is folded, but not what concerns the user's files", async () => {
    const box = large().source({ c: "c2", "d/y": null, ...many("d/x", 60, "2") });
    box.write({ "prefix/etc/foo/c": "mine", "prefix/share/foo/x/7": "mine" });
    expect(await shownBy(box, "install", "-U", "--pkg-version", "2")).toEqual([
      ">>> Package foo 1 -> 2",
      "Would remove 5 files in /share/foo/y/z",
      "Would install 60 files in /share/foo/x (50 replaced)",
      "Would skip config c -> /etc/foo/c",
      "Would install c -> /etc/foo/c.new",
      "Would set aside /share/foo/x/7 -> /var/rinstall/saved/foo-1/share/foo/x/7",
      "Would install pkginfo -> /var/rinstall/foo.pkg",
      "Would keep commands: a",
    ]);
  });

  test("a real uninstall is folded too", async () => {
    expect(await shownBy(large(), "uninstall", "foo", "-y")).toEqual([
      ">>> Package foo 1",
      "Removing 50 files in /share/foo/x",
      "Removing 5 files in /share/foo/y/z",
      "Removing /bin/a",
      "Removing /etc/foo/c",
      "Removing /var/rinstall/foo.pkg",
    ]);
  });

  test("--verbose gives the lines of a pipe, which has no version", async () => {
    const box = large();
    const piped = box.ok(["uninstall", "foo", ...box.system]).stdout;
    const [heading, ...lines] = piped.replaceAll(box.prefix, "").trimEnd().split("\n");
    expect([heading, lines.length]).toEqual([">>> Package foo", 58]);
    expect(await shownBy(box, "uninstall", "foo", "--verbose")).toEqual([">>> Package foo 1", ...lines]);
  });

  test.skipIf(cannotTrace())("an archive that is slow to read shows that it is being read", async () => {
    const box = project();
    box.exec(["tar", "czf", "../foo.tar.gz", "."]);
    const slowly = ["-P", box.path("foo.tar.gz"), "-e", "trace=pread64", "-e", "inject=pread64:delay_exit=400000"];
    const through = ["env", "UV_USE_IO_URING=0", "strace", "-f", "-o", "/dev/null", ...slowly];
    const screen = inTerminal(box, ["install", "../foo.tar.gz", ...box.system], { through, width: 40 });
    await until(() => /^Reading +\[-*###-*\] \d+ s$/.test(screen()));
    await until(() => screen().includes("status 0"));
    expect(screen()).toMatch(/^>>> Package foo\n/);
  });

  test.skipIf(cannotTrace())("a slow install shows a bar that fits the line and leaves no debris", async () => {
    const box = project();
    const through = ["strace", "-f", "-o", "/dev/null", "-e", "trace=fsync", "-e", "inject=fsync:delay_exit=400000"];
    const screen = inTerminal(box, ["install", ...box.system, "-y"], { through, width: 40 });
    await until(() => /^\w+ +\[#+-*\] \d+%$/.test(screen()));
    await until(() => screen().includes("status 0"));
    expect(screen()).toMatch(/^>>> Package foo\n/);
    expect(screen()).not.toMatch(/[#%]/);
  });
});
