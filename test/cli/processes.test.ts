// Most tests run the build in a resident process. These hold it to what a process of its own does.
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/index.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const SITE = ["--no-config", "--prefix", "../prefix"];
const FACTS = ["--pkg-version=1", "--description=Foo", "--license=MIT", "--maintainer=Foo <foo@example.org>"];
/** A command's words, something that it then prints and its status, with version 2 installed over version 1. */
const RUNS = {
  install: [[...SITE, "-Uy"], "prefix/bin/p"],
  uninstall: [["foo", ...SITE, "-y"], "prefix/bin/p"],
  rollback: [["foo", ...SITE, "-y"], "prefix/bin/p"],
  upgrade: [["foo", ...SITE], "foo"],
  list: [SITE, "foo"],
  files: [["foo", ...SITE], "prefix/bin/p"],
  owner: [["../prefix/bin/p", ...SITE], "foo"],
  verify: [[...SITE, "--json"], "{"],
  diff: [["foo", ...SITE], "+mine", 1],
  dirs: [SITE, "prefix/bin"],
  recover: [[...SITE, "-y"], "Nothing to recover"],
  init: [["-P", "../new"], "bin/q"],
  check: [["--json"], "{"],
  tarball: [["--tarball-name", "foo-1"], "foo-1.tar.gz"],
  package: [[...FACTS, "--format", "arch"], ".pkg.tar.zst"],
  xdg: [["cache"], "home/.cache"],
  env: [["-r"], "B=a/b"],
  deploy: [["-y"], "deployed/p"],
};

function outcomeOf(words, fresh) {
  const box = new Sandbox({
    "install.yml": spec("exe: [p], config: [c]"),
    p: "1",
    c: "c\n",
    "default.env": `all:\n  A: a\n  B: \${A}/b\n`,
    "dist.json": JSON.stringify({ targets: { p: { source: "p", destination: "{DEPLOY_ROOT}/p" } } }),
  }).write({ "new/bin/q": { text: "#!/bin/sh\n", mode: 0o755 } });
  box.install();
  box.source({ p: "2" }).install("-U");
  box.source({ p: "3" }).write({ "prefix/etc/foo/c": "mine\n" });
  const { status, stdout, stderr } = box.run(words, { fresh, env: { DEPLOY_ROOT: box.path("deployed") } });
  return {
    status,
    output: (stdout + stderr).replaceAll(box.root, "").replace(/\d{4}-[-\dT:]+Z/g, "TIME"),
    files: box.files(),
  };
}

test.for([...COMMANDS.keys()])("%s works in a process of its own, and the same in a resident", (name, { skip }) => {
  skip(name === "package" && lacks("zstd"));
  expect(RUNS, "each command needs a row").toHaveProperty(name);
  const [words, printed, status = 0] = RUNS[name];
  const fresh = outcomeOf([name, ...words], true);
  expect(fresh).toMatchObject({ status, output: expect.stringContaining(printed) });
  expect(outcomeOf([name, ...words], false)).toEqual(fresh);
});

test.each([
  ["a module's variable", "counter.runs++", true],
  ["the directory", 'process.chdir("..")', true],
  ["the environment", 'process.env.LEFT = "over"', true],
  ["the umask", "process.umask(0o777)", true],
  ["an open file", "fs.openSync(__filename)", true],
  ["a timer", 'setInterval(() => fs.writeSync(1, "late"), 1).unref()', true],
  ["a signal handler", 'process.on("SIGINT", () => {})', false],
  ["a module from outside the build", 'require(__dirname + "/counter.js").runs++', false],
  ["unfinished work", 'require("child_process").spawn("sleep", ["1"])', false],
])("a run in a resident leaves nothing to the next: %s", (_what, code, isReused) => {
  const box = new Sandbox().write({
    "counter.js": "exports.runs = 0;",
    "command.js": `const fs = require("fs"), counter = require("./counter.js");
      const state = [counter, process.cwd(), process.env, process.umask(), process.listenerCount("SIGINT"),
        fs.openSync(__filename), process.getActiveResourcesInfo().includes("ProcessWrap")];
      setTimeout(() => { fs.writeSync(1, JSON.stringify({ state, pid: process.pid })); ${code}; process.exit(0); }, 5);`,
  });
  box.command = box.path("command.js");
  // The first run makes Node open what it opens only once.
  const [, first, second] = [0, 1, 2].map(() => JSON.parse(box.ok([], { fresh: false }).stdout));
  expect(second.state).toEqual(first.state);
  expect(second.pid === first.pid).toBe(isReused);
});

test.each([{ fresh: true }, { input: "" }, { through: ["env"] }, { env: { NODE_OPTIONS: "" } }])(
  "%j gets a process of its own",
  (options) => {
    const box = new Sandbox().write({
      "command.js": 'require("fs").writeSync(1, String(process.pid)); process.exit(0);',
    });
    box.command = box.path("command.js");
    expect(box.ok([], options).stdout).not.toBe(box.ok([], options).stdout);
  },
);
