import { homedir } from "node:os";
import { expect, test } from "vitest";
import { IS_ROOT, NOBODY, Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const RUST = { "install.yml": spec("type: rust, exe: [foo]") };
const installedFoo = (box, flags = [], env = {}) => {
  box.ok(["install", ...box.system, "-yU", "--no-sync", ...flags], { env });
  return box.read("prefix/bin/foo");
};

test("the profile, the triple and CARGO_TARGET_DIR choose the output", () => {
  const outputs = ["target/release", "target/debug", "target/arm/release", "elsewhere/release"];
  const box = new Sandbox({
    ...RUST,
    foo: "project",
    ...Object.fromEntries(outputs.map((path) => [`${path}/foo`, path])),
  });
  expect(installedFoo(box)).toBe("target/release");
  expect(installedFoo(box, ["--rust-debug-target"])).toBe("target/debug");
  expect(installedFoo(box, ["--rust-target-triple", "arm"])).toBe("target/arm/release");
  expect(installedFoo(box, [], { CARGO_BUILD_TARGET: "specs/arm.json" })).toBe("target/arm/release");
  expect(installedFoo(box, [], { CARGO_TARGET_DIR: "elsewhere" })).toBe("elsewhere/release");
  expect(installedFoo(box.source({ ".tarball": "" }))).toBe("project");
});

test("$PROJECTDIR, and the directories that cargo always makes, mean the project", () => {
  const box = new Sandbox({
    "install.yml": spec("type: rust, exe: [$PROJECTDIR/foo], data: [examples]"),
    foo: "project",
    "examples/e": "e",
    "target/release/foo": "built",
    "target/release/examples/": "",
  });
  box.install();
  expect(box.files()).toEqual({ "bin/foo": "project", "share/foo/e": "e" });
});

test("a missing source's error lists the places tried", () => {
  expect(new Sandbox(RUST).refusesInstall()).toMatch(/tried target\/release\/foo and foo[\s\S]*cargo build --release/);
});

test.skipIf(lacks("cargo"))(
  "the real cargo names a workspace's target directory, and the project stays untouched",
  () => {
    const box = new Sandbox({
      "Cargo.toml": '[workspace]\nmembers = ["foo"]\n',
      ".cargo/config.toml": '[build]\ntarget-dir = "out"\n',
      "foo/Cargo.toml": '[package]\nname = "foo"\nversion = "0.1.0"\n',
      "foo/src/main.rs": 'fn main() { println!("built"); }',
      "foo/install.yml": RUST["install.yml"],
    });
    box.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? `${homedir()}/.rustup`;
    expect(box.exec(["cargo", "build", "--release", "--offline"]).status).toBe(0);
    const before = Object.keys(box.source({ "Cargo.lock": null }).tree("project"));
    expect(box.install("-P", "foo").stdout).toContain("Installing ../out/release/foo -> ");
    expect(box.exec([box.path("prefix/bin/foo")]).stdout).toBe("built\n");
    expect(Object.keys(box.tree("project"))).toEqual(before);
  },
);

test.skipIf(!IS_ROOT)("under sudo, cargo runs as the invoking user", () => {
  const cargo = { text: `#!/bin/sh\necho "{\\"target_directory\\": \\"as-$(id -u)-$(id -g)\\"}"\n`, mode: 0o755 };
  const box = new Sandbox({
    ...RUST,
    "Cargo.toml": "",
    "tools/cargo": cargo,
    [`as-${NOBODY}-100/release/foo`]: "dropped",
  });
  box.exec(["chmod", "-R", "a+rX", box.root]);
  expect(
    installedFoo(box, [], { SUDO_UID: `${NOBODY}`, SUDO_GID: "100", PATH: `${box.project}/tools:/usr/bin:/bin` }),
  ).toBe("dropped");
});

const script = (body) => ({ text: `#!/bin/sh\n${body}\n`, mode: 0o755 });
const answering = (directory) => script(`echo "{\\"target_directory\\": \\"${directory}\\"}"`);

/** A project with `tools` first on PATH, which any user may read. */
function withTools(files) {
  const box = new Sandbox({ ...RUST, "Cargo.toml": "", ...files });
  box.exec(["chmod", "-R", "a+rX", box.root]);
  box.env.PATH = `${box.project}/tools:/usr/bin:/bin`;
  return box;
}

test.skipIf(!IS_ROOT).each([{ DOAS_USER: "far" }, { PKEXEC_UID: "4321" }, { SUDO_USER: "far" }, { SUDO_UID: "4321" }])(
  "with %o, a user whom only getent knows runs their own cargo, in their own group alone",
  (env) => {
    const box = withTools({
      "tools/getent": script('echo "far:x:4321:77::$PWD/far:/bin/sh"'),
      "tools/cargo": answering("roots"),
      "far/.cargo/bin/cargo": answering("$HOME/$(id -u)-$(id -G)"),
      "far/4321-77/release/foo": "theirs",
    });
    expect(installedFoo(box, [], env)).toBe("theirs");
  },
);

test.skipIf(!IS_ROOT)("/etc/passwd stands in for getent, and cargo does not run for an unknown user", () => {
  const box = withTools({
    "tools/getent": script("exit 2"),
    "tools/cargo": answering("as-$(id -un)"),
    "as-nobody/release/foo": "dropped",
    "as-root/release/foo": "root",
  });
  expect(installedFoo(box, [], { DOAS_USER: "nobody" })).toBe("dropped");
  expect(box.refuses(["install", ...box.system, "-U"], { env: { DOAS_USER: "no-such" } })).toContain(
    "doas names the unknown user no-such",
  );
});

test.each([undefined, "", ".", ":/absent", "tools:/absent"])("the PATH %o does not lead into the project", (PATH) => {
  const planted = script(": > ran");
  const box = withTools({ cargo: planted, getent: planted, "tools/cargo": planted, "target/release/foo": "built" });
  box.run(["install", ...box.system], { env: { PATH } });
  box.run(["install", ...box.system], { env: { PATH, SUDO_UID: `${NOBODY}` } });
  expect(box.exists("project/ran")).toBe(false);
});

test("cargo's own PATH has only absolute entries", () => {
  const box = withTools({ "tools/cargo": script('echo "$PATH" > seen') });
  box.run(["install", ...box.system], { env: { PATH: `:.:${box.project}/tools:bin:` } });
  expect(box.read("project/seen")).toBe(`${box.project}/tools\n`);
});

test("the error for missing sources gives the cause of cargo's failure, once", () => {
  const box = withTools({
    "install.yml": spec("type: rust, exe: [foo, bar]"),
    "tools/cargo": script("printf 'warning: noise\\nerror: bad manifest\\n\\nCaused by:\\n  too new\\n' >&2; exit 101"),
  });
  const stderr = box.refusesInstall();
  expect(stderr.match(/does not exist.*error: bad manifest Caused by: too new/g)).toHaveLength(1);
  expect(stderr).toContain("the source bar does not exist");
});

test("a configured target that cargo cannot be asked about is a warning, and an unknown host an error", () => {
  const box = withTools({
    "tools/cargo": script("exit 1"),
    ".cargo/config.toml": 'build.target = "arm"\n',
    "target/release/foo": "stale",
  });
  expect(box.ok(["install", ...box.system]).stderr).toMatch(/config.toml sets build.target.*--rust-target-triple/);
  expect(box.refusesInstall("--rust-target-triple", "host-tuple")).toContain("which target host-tuple is");
});

function realCrate(files) {
  const box = new Sandbox({
    "app/Cargo.toml": '[package]\nname = "foo"\nversion = "0.1.0"\n',
    "app/src/main.rs": "fn main() {}",
    "app/install.yml": RUST["install.yml"],
    "app/target/release/foo": "stale",
    ...files,
  });
  box.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? `${homedir()}/.rustup`;
  return box;
}

test.skipIf(lacks("cargo")).each(["CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR"])(
  "a relative %s is from the working directory",
  (name) => {
    const box = realCrate({ "out/release/foo": "fresh", "app/out/release/foo": "stale" });
    expect(installedFoo(box, ["-P", "app"], { [name]: "out" })).toBe("fresh");
  },
);

test.skipIf(lacks("cargo"))("build.target and host-tuple lead to that target's output", () => {
  const box = realCrate({ "app/target/arm/release/foo": "arm", "app/target/mips/release/foo": "mips" });
  const host = /^host: (.*)/m.exec(box.exec(["cargo", "-vV"]).stdout)[1];
  box.source({ [`app/target/${host}/release/foo`]: "host" });
  const installed = (env) => installedFoo(box, ["-P", "app"], env);
  box.write({ "home/.cargo/config.toml": '[build]\ntarget = "mips"\n' });
  expect(installed()).toBe("mips");
  box.source({ ".cargo/config.toml": 'build = { target = "arm" }\n' });
  expect(installed()).toBe("arm");
  expect(installed({ CARGO_BUILD_TARGET: "host-tuple" })).toBe("host");
  box.write({ "home/.cargo": null }).source({ ".cargo/config.toml": '[build]\ntarget = ["arm", "mips"]\n' });
  expect(box.refuses(["install", ...box.system, "-UP", "app"], { status: 2 })).toContain("several targets: arm, mips");
});
