// What rinstall installs, as the programs that read it see it.
import { describe, expect, test } from "vitest";
import { loadAllCommands } from "../../src/cli/commands/index.js";
import { REPO, Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const BASH_COMPLETION = "/usr/share/bash-completion/bash_completion";

function inHome(project) {
  const box = new Sandbox();
  box.ok(["install", "--user", "-y", "--no-sync", "-P", project]);
  box.env.PATH = `${box.home}/.local/bin:${process.env.PATH}`;
  return box;
}

describe("the 0.3.0 example", () => {
  const EXAMPLE = `${REPO}/fixtures/greet`;

  test("runs through its link", () => {
    expect(inHome(EXAMPLE).exec(["hi", "--language", "fr"]).stdout).toBe("Bonjour\n");
  });

  test.skipIf(lacks("man"))("man finds a user's page", () => {
    const box = inHome(EXAMPLE);
    expect(box.exec(["man", "-w", "greet"]).stdout).toBe(`${box.home}/.local/share/man/man1/greet.1\n`);
  });

  test.skipIf(lacks("bash", BASH_COMPLETION))("bash-completion loads a user's completions", () => {
    const script = `. ${BASH_COMPLETION}; _completion_loader greet; complete -p greet`;
    expect(inHome(EXAMPLE).exec(["bash", "-c", script]).stdout).toContain("--language");
  });

  test.skipIf(lacks("fish"))("fish loads a user's completions", () => {
    expect(inHome(EXAMPLE).exec(["fish", "-c", "complete -C 'greet --la'"]).stdout).toBe("--language\n");
  });

  test.skipIf(lacks("pkg-config"))("pkg-config reads the templated file", () => {
    const box = new Sandbox();
    box.install("-P", EXAMPLE);
    const { stdout } = box.exec(["pkg-config", "--cflags", "greet"], {
      env: { PKG_CONFIG_PATH: `${box.prefix}/lib/pkgconfig` },
    });
    expect(stdout.trim()).toBe(`-I${box.prefix}/include`);
  });
});

describe("rinstall's own install.yml", () => {
  test("gives a command that needs no checkout, under any prefix, and that can uninstall itself", () => {
    const box = new Sandbox();
    box.exec([
      "cp",
      "-r",
      ...["dist", "docs", "schemas", "config", "install.yml", "package.json", "README.md", "LICENSE"].map(
        (name) => `${REPO}/${name}`,
      ),
      ".",
    ]);
    const flags = ["--no-config", "--prefix", box.path(`odd "' $&\n`), "--libdir=@prefix@/lib64", "-y", "--no-sync"];
    box.ok(["install", ...flags]);
    box.write({ project: null, "project/": "" });
    const { status, stderr } = box.exec([`${flags[2]}/bin/rinstall`, "uninstall", "rinstall", ...flags]);
    expect([status, stderr, box.exists(flags[2])]).toEqual([0, "", false]);
  });

  test.skipIf(lacks("man"))("gives a man page with every command and flag", async () => {
    const { stdout, stderr } = inHome(REPO).exec(["man", "--warnings", "rinstall"], {
      env: { MANWIDTH: "200", LC_ALL: "C" },
    });
    expect(stderr).toBe("");
    for (const { name, flags } of await loadAllCommands()) {
      expect(stdout).toContain(`rinstall ${name} [FLAGS]`);
      for (const { names } of Object.values(flags)) expect(stdout).toContain(names.replaceAll(",", ", "));
    }
  });

  test.skipIf(lacks("bash", BASH_COMPLETION))("completes in bash", () => {
    const box = inHome(REPO);
    const script = `. ${BASH_COMPLETION}; _completion_loader rinstall; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _rinstall; echo "\${COMPREPLY[@]}"`;
    const complete = (line) => box.exec(["bash", "-c", script, "bash", ...line.split(" ")]).stdout.trim();
    expect(["rinstall unin", "rinstall install --pack", "rinstall install --completions z"].map(complete)).toEqual([
      "uninstall",
      "--packaging --package-dir",
      "zsh",
    ]);
  });

  test.skipIf(lacks("fish"))("completes in fish", () => {
    const { stdout, stderr } = inHome(REPO).exec([
      "fish",
      "-c",
      "complete -C 'rinstall unin'; complete -C 'rinstall tarball --tarb'",
    ]);
    expect([stdout.match(/^\S+/gm), stderr]).toEqual([["uninstall", "--tarball-name"], ""]);
  });

  test.skipIf(lacks("zsh"))("completes in zsh", () => {
    const box = inHome(REPO);
    box.write({
      "home/.zshrc": "fpath=(~/.local/share/zsh/site-functions $fpath); autoload compinit; compinit -u -D; PS1=ready%%",
    });
    const script = `zmodload zsh/zpty; zpty z zsh -d -i; zpty -r z out '*ready%*'; zpty -w z $'rinstall unin\\t--no-sy\\t\\C-aprint -r got: '; zpty -w z exit; zpty -r z`;
    expect(box.exec(["zsh", "-c", script], { env: { TERM: "xterm" }, timeout: 30_000 }).stdout).toContain(
      "got: rinstall uninstall --no-sync",
    );
  });
});
