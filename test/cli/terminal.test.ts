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
