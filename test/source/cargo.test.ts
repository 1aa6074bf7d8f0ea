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
