import { describe, expect, test } from "vitest";
import { COMMAND, REPO } from "../support/sandbox.js";
import { Studio, TWO_TARGETS } from "../support/studio.js";
import { cannotMount, PRIVATE_MOUNTS } from "../support/tools.js";

const only = (source, destination = "{DEPLOY_ROOT}/x", more = {}) => ({ t: { source, destination, ...more } });

test("the dry run prints what -y does, in distman's layout; then nothing is left to do", () => {
  const box = new Studio();
  const dry = box.ok(["deploy"]);
  expect([box.tree("area"), dry.stderr]).toEqual([
    {},
    expect.stringMatching(/not a git repository[\s\S]*nothing was changed/),
  ]);
  expect(box.ok(["deploy", "-y"]).stdout).toBe(dry.stdout);
  expect(dry.stdout.replaceAll(`${box.prod}/`, "")).toBe(
    "Initializing: bin/tool\nUpdated: tool =f> bin/versions/tool.0\nInitializing: lib/pkg\nUpdated: pkg =d> lib/versions/pkg.0\n",
  );
  const info = (source) =>
    `name: project\norigin: ${box.project}\nbranch: \ncommit: \nsource: ${source}\nauthor: studio\n`;
  const tree = box.files(box.prod);
  expect(tree).toEqual({
    ".distman/epoch": expect.stringMatching(/^\d{19}\n$/),
    "bin/.tool.dist": info("tool"),
    "bin/tool": "-> versions/tool.0",
    "bin/versions/tool.0": "one\n",
    "lib/.pkg.dist": info("pkg"),
    "lib/pkg": "-> versions/pkg.0",
    "lib/versions/pkg.0/a": "one\n",
  });
  expect(box.deploy()).toBe("Unchanged: tool =f> bin/versions/tool.0\nUnchanged: pkg =d> lib/versions/pkg.0\n");
  expect(JSON.parse(box.deploy("--json"))).toMatchObject({
    changed: false,
    targets: [{ target: "tool", result: "unchanged" }, { type: "directory" }],
  });
  expect([box.files(box.prod), box.tree("home")]).toEqual([tree, {}]);
});

test("a tree that distman left can be shown, continued and rolled back", () => {
  const box = new Studio();
  box.exec(["cp", "-a", `${REPO}/fixtures/formats/deployment-1`, box.prod]);
  expect(box.deploy("--show")).toBe("tool =f> versions/tool.1.5d6e7f8\npkg =d> versions/pkg.10.5d6e7f8\n");
  expect(box.deploy("-s", "-vv", "-t", "p*")).toMatch(
    / {4}origin: example.invalid.*\n[\s\S]*\n9: lib\/versions\/pkg.9.1a2b3c4 - \d{4}-.*\n10: /,
  );
  const after = (...flags) => box.deploy(...flags) && box.links().join(" ");
  expect(after("--rollback")).toBe("tool.0.1a2b3c4 pkg.9.1a2b3c4");
  expect(box.read("area/prod/bin/.tool.dist")).toContain("commit: 1a2b3c4\n");
  expect(box.refusesDeploy("--rollback")).toContain("nothing to link");
  box.source({ tool: "three", "pkg/a": "three" });
  expect(after()).toBe("tool.3 pkg.11");
  expect(after("-c", "5d6e")).toBe("tool.1.5d6e7f8 pkg.10.5d6e7f8");
  expect(after("-c", "1a2b3c4ffff")).toBe("tool.0.1a2b3c4 pkg.9.1a2b3c4");
  expect(after("-n", "-1")).toBe("tool.2 pkg.10.5d6e7f8");
  expect(after("-n", "9")).toBe("tool.2 pkg.9.1a2b3c4");
  expect(after("--reset", "-t", "tool")).toBe("tool.3 pkg.9.1a2b3c4");
  expect(box.refusesDeploy("-c", "ffff")).toContain("nothing to link");
});

test("matching needs the same names, modes and bytes, among the five newest", () => {
  const box = new Studio(only("pkg"), { "pkg/b": "b" });
  const after = (files, ...flags) => box.source(files).deploy(...flags) && box.links()[0];
  expect([
    after({}),
    after({ "pkg/b": null }),
    after({ "pkg/a": "one\r\n" }),
    after({ "pkg/a": { text: "one\r\n", mode: 0o700 } }),
  ]).toEqual(["x.0", "x.1", "x.2", "x.3"]);
  expect([box.read("area/prod/x/a"), box.modeOf("area/prod/x/a")]).toEqual(["one\r\n", "700"]);
  box.write({ "area/prod/versions/x.1/__pycache__/a.pyc": "" }).source({ "pkg/a": { text: "one\n", mode: 0o644 } });
  expect(box.deploy()).toBe("Match: pkg =d> versions/x.1\nUpdated: pkg =d> versions/x.1\n");
  expect([
    after({}, "--force"),
    after({ "pkg/c": "" }, "--version-only"),
    after({ "pkg/c": null, "pkg/b": "b" }),
  ]).toEqual(["x.4", "x.4", "x.6"]);
});

test("ignored names are whole names; symlinks are kept; leading dots stay", () => {
  const kept = ["a.template", "myvenv.py", "node_modules/m", "x.pyc", "venom/f"];
  const ignored = [
    ".hidden/f",
    "sub/.git/f",
    "a~",
    "a.bak",
    "Cargo.lock",
    "a.temp1",
    "venv3/f",
    "MANIFEST.in",
    "__pycache__/f",
    "Thumbs.db",
  ];
  const files = Object.fromEntries([...kept, ...ignored].map((name) => [`myvenv/${name}`, ""]));
  const targets = Object.fromEntries(
    ["myvenv", ".rc", "../above", "alias"].map((source, index) => [
      source,
      { source, destination: `{DEPLOY_ROOT}/${index}` },
    ]),
  );
  const box = new Studio(targets, {
    ...files,
    "myvenv/dir-link": { link: "venom" },
    "myvenv/empty/": "",
    ".rc": "rc",
    "../above": "above",
    alias: { link: "tool" },
  });
  box.deploy();
  expect(box.files("area/prod/0/")).toEqual({
    ...Object.fromEntries(kept.map((name) => [name, ""])),
    "dir-link": "-> venom",
  });
  expect([1, 2, 3].map((name) => box.read(`area/prod/${name}`))).toEqual(["rc", "above", "one\n"]);
  box.deploy("--all");
  expect(Object.keys(box.files("area/prod/0/"))).toHaveLength(kept.length + ignored.length + 1);
});

describe("destinations", () => {
  test.each([
    ["s/*.py", "%1", {}, "x-y-z.py.0 {ENV}%2.py.0"],
    ["s/*.py", "%1.py", {}, "x-y-z.py.0 {ENV}%2.py.0"],
    ["s/*.py", "%1", { strip_suffix: true }, "x-y-z.0 {ENV}%2.0"],
    ["*/*-*.py", "%1/%3_%2", {}, "z_x-y.0"],
  ])("%s to %s %j, from another directory", (source, destination, options, expected) => {
    const box = new Studio(only(source, `{DEPLOY_ROOT}//${destination}/`, { options }), {
      "s/x-y-z.py": "",
      "s/{ENV}%2.py": "",
      "s/.dot.py": "",
    });
    box.ok(["deploy", "project", "-y", "--no-sync"], { cwd: box.root });
    expect(box.links().join(" ")).toBe(expected);
  });

  test("ROOT, ENV, distman.env and --stack move DEPLOY_ROOT", () => {
    const box = new Studio(only("tool", "{DEPLOY_ROOT}/{PLATFORM}/$x~"));
    const where = (env, ...flags) =>
      /Initializing: (.*)\/\w+\/\$x~/.exec(
        box.ok(["deploy", ...flags], { env: { DEPLOY_ROOT: "", ...env } }).stdout,
      )[1];
    expect([where({}), where({ ROOT: box.root, ENV: "dev" })]).toEqual([
      `${box.home}/.local/pipe/prod`,
      box.path("dev"),
    ]);
    box.source({ "distman.env": `all: {ENV: site, DEPLOY_ROOT: '${box.root}/\${ENV}'}`, "qa.env": "all: {ENV: qa}" });
    expect([where({}), where({}, "--stack", "qa")]).toEqual([box.path("site"), box.path("qa")]);
  });

  test("a source of . does not swallow deployments inside the project", () => {
    const box = new Studio(only(".", "out/all"));
    box.deploy();
    expect(box.deploy()).toContain("Unchanged");
  });
});

test.each([
  [only("tool", "{DEPLOY_ROT}/x"), {}, /dist.json:5:22: \{DEPLOY_ROT\} is not set[\s\S]*did you mean "DEPLOY_ROOT"/],
  [only("tool", "{DEPLOY_ROOT/x"), {}, /never closed/],
  [only("t*", "{DEPLOY_ROOT}/%2"), {}, /%2 has no wildcard/],
  [only("t*"), {}, /no %1[\s\S]*no target has anything/],
  [only("gone"), {}, /gone does not exist/],
  [only("tool", "tool"), {}, /its own source/],
  [{ ...only("tool"), u: only("pkg").t }, {}, /both go to/],
  [{ ...only("tool", "{DEPLOY_ROOT}/x/in"), u: only("pkg").t }, {}, /lies inside/],
  [{ t: { source: "tool", destinaton: "x" } }, {}, /did you mean "destination"[\s\S]*is skipped/],
  [TWO_TARGETS, { version: "2" }, /upgrade rinstall/],
  [TWO_TARGETS, { options: { match: "contents" } }, /dist.json:3:14: .*"contents"[\s\S]*did you mean "content"/],
  [TWO_TARGETS, { pipeline: { s: { script: "true", order: 1 } } }, /error: .*unknown key "order"/],
  [TWO_TARGETS, { pipeline: { s: { script: "true", func: "chmod" } } }, /exclude each other/],
  [TWO_TARGETS, { pipeline: { s: {} } }, /either "script" or "func"/],
  [TWO_TARGETS, { pipeline: { s: { script: "echo {NOPE}" } } }, /\{NOPE\} is not set/],
  [TWO_TARGETS, { pipeline: { s: { func: "distman.transform.chmd" } } }, /did you mean "chmod"/],
  [TWO_TARGETS, { pipeline: { s: { func: "chmod" } } }, /needs the option "mode"/],
])("bad dist.json %# is refused, even in a dry run", (targets, rest, message) => {
  expect(new Studio(targets, {}, rest).refuses(["deploy"])).toMatch(message);
});

test("trailing commas, tabs, unknown top-level keys and missing sources can be lived with", () => {
  const box = new Studio().source({
    "dist.json":
      '{\n\t"version": 0, "note": 1,\n\t"targets": {\n\t\t"a": {"source": "tool", "destination": "{DEPLOY_ROOT}/a",},\n\t\t"b": {"source": "gone", "destination": "{DEPLOY_ROOT}/b"},\n\t},\n}',
  });
  expect(box.ok(["deploy", "-y", "--ignore-missing"]).stderr).toMatch(
    /has version 0[\s\S]*gone does not exist, and is skipped/,
  );
  expect(box.links()).toEqual(["a.0"]);
});

test.each([
  [["-n", "x"], 2],
  [["-c", "abc"], 2],
  [["-n", "1", "--reset"], 1],
  [["--delete"], 1],
  [["-t", "nothing"], 1],
  [["nowhere"], 1],
])("%j gives status %i", (flags, status) => {
  expect(new Studio().refuses(["deploy", "-y", ...flags], { status })).toContain("error: ");
});

test("--show creates nothing", () => {
  const box = new Studio();
  expect([box.deploy("--show"), box.tree("area")]).toEqual(["Missing: bin/tool\nMissing: lib/pkg\n", {}]);
});

test.each([
  ["file", { "lib/pkg": "mine" }],
  ["symlink", { "lib/pkg": { link: "elsewhere" } }],
  ["directory", { "lib/pkg/deep/mine": "mine", "lib/pkg/empty/": "" }],
])("a foreign %s moves no link, and --force sets it aside", (_name, foreign) => {
  const box = new Studio().write(foreign, "area/prod");
  const before = box.tree("area/prod/lib");
  for (const flags of [[], ["--delete", "--force"]])
    expect(box.refusesDeploy(...flags)).toContain("is not a deployment");
  const copy = /set aside as (.*)/.exec(box.ok(["deploy", "-y", "--force"]).stderr)[1];
  expect([box.tree(`${copy}/..`), box.links()]).toEqual([before, ["tool.0", "pkg.0"]]);
});

test("delete and prune never take the linked version by surprise", () => {
  const box = new Studio(only("pkg"));
  for (const text of "01234") box.source({ "pkg/a": text }).deploy();
  box.deploy("-n", "1");
  const versions = () =>
    Object.keys(box.tree("area/prod/versions"))
      .filter((path) => path.endsWith("/"))
      .join(" ");
  expect(box.refusesDeploy("--delete", "-n", "1")).toContain("is the linked version");
  expect(box.deploy("--delete", "-n", "3")).toBe("Deleted: versions/x.3\n");
  box.deploy("--prune", "1");
  expect(versions()).toBe("x.1/ x.4/");
  box.deploy("--delete");
  expect(Object.keys(box.tree(box.prod))).toEqual([".distman/", ".distman/epoch", "versions/"]);
});

test("through links named dist and distman it acts unless given -d, and logs only to LOG_DIR", () => {
  const box = new Studio().write({ "tools/dist": { link: COMMAND }, "tools/distman": { link: COMMAND } });
  box.env.LOG_DIR = box.path("log");
  box.exec([box.path("tools/dist"), "-d"]);
  expect([box.links(), box.exists("log")]).toEqual([[], false]);
  box.exec([box.path("tools/distman"), "dist", "-t", "tool"]);
  box.exec([box.path("tools/dist")], { env: { LOG_LEVEL: "warning" } });
  expect(box.links()).toEqual(["tool.0", "pkg.0"]);
  expect(box.read("log/distman.log").match(/ (INFO \w+|WARNING)/g)).toEqual([
    " WARNING",
    " INFO Initializing",
    " INFO Updated",
    " WARNING",
  ]);
});

test("deployments that start together take turns", async () => {
  const box = new Studio();
  const results = await Promise.all([1, 2, 3, 4].map(() => box.start(["deploy", "-y", "--force", "--no-sync"]).done));
  expect([results.map(({ status }) => status), box.links()]).toEqual([
    [0, 0, 0, 0],
    ["tool.3", "pkg.3"],
  ]);
});

test("the umask decides who else may deploy", () => {
  const box = new Studio();
  box.ok(["deploy", "-y"], { through: ["sh", "-c", 'umask 002; exec "$@"', "sh"] });
  expect([".distman", "bin/versions", "bin/.tool.dist"].map((path) => box.modeOf(`area/prod/${path}`))).toEqual([
    "775",
    "775",
    "664",
  ]);
});

test.skipIf(cannotMount())("a full disk moves no link, and rewrites no info file", () => {
  const box = new Studio();
  const script = `set -e; mount -t tmpfs -o size=256k none ../area; "$@"; cp -a ../area ../before
    echo two > tool; head -c 400000 /dev/zero > pkg/big; if USER=other "$@"; then exit 9; fi; cp -a ../area ../after`;
  const { status, stderr } = box.run(["deploy", "-y"], { through: [...PRIVATE_MOUNTS, "sh", "-c", script, "sh"] });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/cannot write .*big: no space left/)]);
  expect(box.tree("after")).toEqual(box.tree("before"));
});
