// The distributions' own checkers and package managers, on what `rinstall package` and `npm run release` write.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, describe, test } from "vitest";
import { version } from "../../package.json";
import { bootstrap, MANAGERS, Root, run } from "../support/debian-root.js";
import { COMMAND, IS_ROOT, REPO } from "../support/sandbox.js";
import { cannotMount, lacks } from "../support/tools.js";

const FIXTURES = ["notes", "tally", "beacon"];
const NAMES = ["notes", "tally", "libtally1", "libtally-devel", "beacon", "vault"];
const [CANDIDATE, FINAL] = ["2.0.0-rc.1", "2.0.0"];
const ENDINGS = { deb: ".deb", rpm: ".rpm", arch: ".pkg.tar.zst" };
const ODD_NAME = `it's "100%" %{name} $(touch ran) \`touch ran\`; *`;
/** What no example would do: a set-id program and an odd name, both given to an account. */
const VAULT = {
  open: "#!/bin/sh\n",
  "vault.conf": 'g keepers -\nu vault - "It\'s 100 $(touch ran)"\nm vault keepers\n',
  [`odd/${ODD_NAME}`]: "odd\n",
  "install.yml": `rinstall: 0.5.0
pkgs:
  vault:
    description: "Vault\\nIt has files of its own."
    license: MIT
    maintainer: Vault Project <vault@example.org>
    exe: [{ src: open, dst: vault, mode: "6755", owner: vault, group: keepers }]
    files: [{ src: odd, dst: "@datadir@/vault", mode: "0640", owner: vault }]
    sysusers: [vault.conf]
`,
};

/** rpmlint's errors that are not ours to mend. lintian has none. */
const TOLERATED = [
  // Signing is left to rpmsign, and the author's key.
  / no-signature$/,
  // The author chose that mode.
  / non-readable \/etc\/beacon\/beacon\.conf 640$/,
  // The author chose a name with "lib", in which rpmlint allows only libraries and %doc. --excludedocs would drop a %doc licence.
  /^libtally1\S+ E: outside-libdir-files \/usr\/share\/licenses\/libtally1\/LICENSE$/,
];

const cannotPackage = lacks("make", "cc", "dpkg-deb", "dpkg-shlibdeps", "rpmbuild", "zstd");
const cannotBootstrap = !IS_ROOT || lacks("mmdebstrap", "apt-get") || cannotMount();
const cannotRelease = process.platform !== "linux" || process.arch !== "x64" || lacks("git", "strip", "dpkg-deb");

let scratch = "";
const at = (name) => {
  scratch ||= fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "rinstall-test-")));
  return join(scratch, name);
};
afterAll(() => scratch && run(["rm", "-rf", "--one-file-system", scratch]), 300_000);

/** The tests run side by side, and share what takes long to make. */
function once(make) {
  let made = null;
  return () => (made ??= make());
}

function homeEnv() {
  fs.mkdirSync(at("home"), { recursive: true });
  return { PATH: process.env.PATH, HOME: at("home"), LC_ALL: "C.UTF-8" };
}

const debian = once(() => bootstrap(at("debian")));

/** Every project in two versions, between which the configuration of notes changes. */
const built = once(async () => {
  fs.cpSync(`${REPO}/fixtures/packages`, at("projects"), { recursive: true });
  for (const [name, text] of Object.entries(VAULT)) {
    fs.mkdirSync(dirname(at(`projects/vault/${name}`)), { recursive: true });
    fs.writeFileSync(at(`projects/vault/${name}`), text);
  }
  await run(["make", "-C", at("projects/tally")]);
  for (const each of [CANDIDATE, FINAL]) {
    const flags = ["--format", "deb,rpm,arch", "--pkg-version", each, "--output", at(each)];
    for (const name of [...FIXTURES, "vault"])
      await run([process.execPath, COMMAND, "package", ...flags], { cwd: at(`projects/${name}`), env: homeEnv() });
    fs.appendFileSync(at("projects/notes/notes.conf"), "# Changed by the author.\n");
  }
});

async function packagesOf(format, each) {
  await built();
  return fs.readdirSync(at(each)).flatMap((name) => (name.endsWith(ENDINGS[format]) ? at(`${each}/${name}`) : []));
}

/** In a copy of the checkout, because it builds dist/ anew. Only the .deb, and hardly compressed, to save minutes. */
const released = once(async () => {
  const listing = await run(["git", "-c", "safe.directory=*", "ls-files", "-coz", "--exclude-standard"], { cwd: REPO });
  for (const file of listing.stdout.split("\0").filter((file) => file && fs.existsSync(`${REPO}/${file}`)))
    fs.cpSync(`${REPO}/${file}`, at(`checkout/${file}`));
  await run(["cp", "-a", `${REPO}/node_modules`, at("checkout")]);
  fs.mkdirSync(at("hasty"));
  const hasty = '#!/bin/sh\nPATH=${PATH#*/hasty:} DPKG_DEB_COMPRESSOR_LEVEL=0 exec dpkg-deb "$@"\n';
  fs.writeFileSync(at("hasty/dpkg-deb"), hasty, { mode: 0o755 });
  const PATH = `${at("hasty")}:${process.env.PATH}`;
  const env = { ...process.env, PATH, MAINTAINER: "", npm_config_cache: at("cache") };
  const { stderr } = await run(["npm", "run", "release", "--", "--format", "deb"], { cwd: at("checkout"), env });
  return { directory: at("checkout/build/release"), stderr };
});

describe.concurrent("packages", () => {
  test.skipIf(cannotRelease || cannotBootstrap)("rinstall's own .deb works without Node", async ({ expect }) => {
    const [{ directory }, original] = await Promise.all([released(), debian()]);
    const root = await Root.copyOf(original, at("own"));
    await MANAGERS.deb.install(root, [`${directory}/rinstall_${version}-1_amd64.deb`]);
    expect(await root.output("sh", "-c", "command -v node nodejs || echo none")).toBe("none");
    expect(root.read("/usr/share/doc/rinstall/LICENSE.node")).toContain("Copyright Node.js contributors");

    fs.cpSync(`${REPO}/fixtures/hello`, `${root.path}/srv/hello`, { recursive: true });
    await root.inside(["rinstall", "install", "-P", "/srv/hello", "-y"]);
    expect(await root.output("/usr/local/bin/hello")).toBe("Hello from /usr/local/bin");
    await root.inside(["rinstall", "verify"]);
    await root.inside(["rinstall", "uninstall", "hello", "-y"]);
    await MANAGERS.deb.remove(root, ["rinstall"]);
    expect(await root.paths("-path", `${root.path}/usr/*rinstall*`)).toEqual([]);
  });

  test.skipIf(cannotRelease)("rinstall's own .tar.gz works unpacked, and installs itself", async ({ expect }) => {
    const { directory, stderr } = await released();
    const name = `rinstall-${version}-linux-x64`;
    expect(stderr).toContain("MAINTAINER is not set");
    expect(fs.readdirSync(directory).sort()).toEqual(
      [`${name}.tar.gz`, `rinstall-${version}.tgz`, `rinstall_${version}-1_amd64.deb`].sort(),
    );
    const odd = at(`${ODD_NAME}\n`);
    fs.mkdirSync(odd);
    await run(["tar", "-xzf", `${directory}/${name}.tar.gz`], { cwd: odd });
    fs.symlinkSync(`${name}/rinstall`, `${odd}/link`);
    fs.symlinkSync(`${odd}/link`, at("envstack"));
    const env = { ...homeEnv(), PATH: at("nowhere"), NODE_OPTIONS: "--require=/missing --of-another-node" };
    const output = async (words, cwd = odd) => (await run(words, { cwd, env })).stdout;

    expect(await output(["./link", "--version"])).toContain(version);
    // It is still envstack by that name, and hands on the environment that it was given.
    fs.writeFileSync(`${odd}/default.env`, "all:\n  A: a\n");
    const inherited = (await output([at("envstack"), "--", "/usr/bin/env"])).split("\n");
    expect(inherited).toContain("A=a");
    expect(inherited.filter((line) => line.includes("NODE_OPTIONS"))).toEqual([`NODE_OPTIONS=${env.NODE_OPTIONS}`]);

    const system = ["--no-config", "--prefix", at("prefix")];
    await output(["./rinstall", "install", ...system, "-y", "--no-sync"], `${odd}/${name}`);
    fs.rmSync(`${odd}/${name}`, { recursive: true });
    await output([at("prefix/bin/rinstall"), "verify", ...system]);
    expect(fs.readdirSync(at("prefix/share"), { recursive: true })).toEqual(
      expect.arrayContaining([
        "man/man1/rinstall.1",
        "bash-completion/completions/rinstall",
        "fish/vendor_completions.d/rinstall.fish",
        "zsh/site-functions/_rinstall",
        "licenses/rinstall/LICENSE.node",
      ]),
    );
    const script = `for (const name of ["blake-hash", "xattr"]) require("@napi-rs/" + name); typeof zlib.zstdDecompressSync`;
    const runtime = await run(["./node", "-p", script], { cwd: at("prefix/lib/rinstall"), env: {} });
    expect(runtime.stdout).toBe("function\n");
  });

  const cases = Object.keys(MANAGERS).flatMap((format) => [
    [format, "systemd"],
    [format, "useradd"],
  ]);
  test.skipIf(cannotPackage || cannotBootstrap || lacks("rpm", "pacman")).for(cases)(
    "%s: install, upgrade and remove, with %s",
    async ([format, accounts], { expect }) => {
      const [old, next, original] = await Promise.all([
        packagesOf(format, CANDIDATE),
        packagesOf(format, FINAL),
        debian(),
      ]);
      const [manager, root] = [MANAGERS[format], await Root.copyOf(original, at(`${format}-${accounts}`))];
      const hasSystemd = accounts === "systemd";
      await manager.prepare(root, old);
      // The stand-in is there in both cases, but only a running systemd has its directory.
      root.write("/usr/bin/systemctl", '#!/bin/sh\necho "$*" >>/tmp/systemctl\n', 0o755);
      if (hasSystemd) await root.inside(["mkdir", "-p", "/run/systemd/system"]);
      // Whichever way is not meant must fail.
      const unwanted = hasSystemd ? ["useradd", "groupadd", "usermod"] : ["systemd-sysusers", "systemd-tmpfiles"];
      await root.inside(["sh", "-c", 'for name; do rm "$(command -v "$name")"; done', "sh", ...unwanted]);
      const directories = await root.paths("-type", "d");

      const step = async (action, words, unitCalls) => {
        root.write("/tmp/systemctl", "");
        const { stdout, stderr } = await manager[action](root, words);
        // rpm and pacman go on after a script has failed.
        expect(stdout + stderr).not.toMatch(/error|fail|not found|downgrad|does not exist|cannot/i);
        expect(root.read("/tmp/systemctl").split("\n").slice(0, -1)).toEqual(hasSystemd ? unitCalls : []);
      };
      const expectWorking = async (page) => {
        expect(await root.output("notes")).toBe(page);
        expect(await root.output("tally", "one two three")).toBe("3");
        expect(await root.output("ldconfig", "-p")).toContain("libtally.so.1");
        // It runs until it is stopped.
        expect(await root.output("sh", "-c", "timeout 0.2 beacon; echo $?")).toBe("124");
        expect(await root.output("getent", "passwd", "beacon")).toMatch(
          /^beacon:x:\d{3}:\d{3}:The beacon service:\/var\/lib\/beacon:\/usr\/sbin\/nologin$/,
        );
        expect(await root.output("getent", "passwd", "vault")).toContain(":It's 100 $(touch ran):");
        expect(await root.output("id", "-Gn", "vault")).toBe("vault keepers");
        const access = {
          "/etc/beacon/beacon.conf": "640 root:beacon",
          "/var/lib/beacon": "755 beacon:beacon",
          "/usr/bin/vault": "6755 vault:keepers",
          [`/usr/share/vault/${ODD_NAME}`]: "640 vault:root",
          ...(hasSystemd && { "/run/beacon": "755 beacon:beacon" }),
        };
        expect((await root.output("stat", "-c", "%a %U:%G", ...Object.keys(access))).split("\n")).toEqual(
          Object.values(access),
        );
      };

      await step("install", old, ["daemon-reload"]);
      expect(await manager.versionOf(root, "beacon")).toMatch(/^2\.0\.0~?rc\.1-1$/);
      await expectWorking("Welcome.");

      root.write("/etc/notes/notes.conf", "page=../../../srv/mine\n");
      root.write("/srv/mine", "Mine.\n");
      await step("install", next, ["daemon-reload", "try-restart beacon.service"]);
      expect(await manager.versionOf(root, "beacon")).toBe("2.0.0-1");
      await expectWorking("Mine.");
      const offer = `/etc/notes/notes.conf.${{ deb: "dpkg-dist", rpm: "rpmnew", arch: "pacnew" }[format]}`;
      expect(root.read(offer)).toContain("Changed by the author");

      // With the author's version accepted, the manager has no edits to save.
      fs.renameSync(root.path + offer, `${root.path}/etc/notes/notes.conf`);
      await step("remove", NAMES, ["stop beacon.service", "daemon-reload"]);
      const left = await root.paths();
      expect(left.filter((path) => /notes|tally|beacon|vault|\/ran$/.test(path))).toEqual(
        hasSystemd ? ["/run/beacon"] : [],
      );
      expect(left).toEqual(expect.arrayContaining(directories));
      expect(await root.output("ldconfig", "-p")).not.toContain("libtally");
      expect(await root.output("id", "-un", "beacon")).toBe("beacon");
    },
  );

  const examples = async (format) => (await packagesOf(format, FINAL)).filter((file) => !/\/vault[^/]*$/.test(file));

  test.skipIf(cannotPackage || lacks("lintian"))("lintian finds no error", async ({ expect }) => {
    const files = await examples("deb");
    expect(files).toHaveLength(5);
    const { status, stdout } = await run(["lintian", "--no-cfg", "--fail-on", "error", ...files], {
      env: homeEnv(),
      mayFail: true,
    });
    expect(status, stdout).toBe(0);
  });

  test.skipIf(cannotPackage || lacks("rpmlint"))("rpmlint finds no error that is ours to mend", async ({ expect }) => {
    const { stdout } = await run(["rpmlint", ...(await examples("rpm"))], { env: homeEnv(), mayFail: true });
    expect(stdout).toContain("5 packages and 0 specfiles checked");
    const errors = stdout.split("\n").filter((line) => line.includes(": E: "));
    expect(errors.filter((line) => !TOLERATED.some((pattern) => pattern.test(line)))).toEqual([]);
  });
});
