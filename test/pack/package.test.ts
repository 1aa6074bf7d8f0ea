// What goes into each format, read back with the package managers' own tools.
import { chmodSync, linkSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { HABITS } from "../../src/pack/package/habits.js";
import { versionFor } from "../../src/pack/package/version.js";
import { IS_ROOT, REPO, Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const FACTS = 'version: "1.0", description: "A tool\\nMore.", license: MIT, maintainer: "A Project <a@example.org>"';
const ALL = ["--format", "deb,rpm,arch", "--output", "dist"];
const ENDINGS = { deb: ".deb", rpm: ".rpm", arch: ".zst" };
const lacksTools = lacks("dpkg-deb", "dpkg-shlibdeps", "rpmbuild", "zstd", "bsdtar");

class Project extends Sandbox {
  constructor(files, body, facts = FACTS) {
    super(body === undefined ? files : { ...files, "install.yml": spec(`${facts}, ${body}`, "0.5.0") });
  }

  static of(fixture) {
    const box = new Project({});
    box.exec(["cp", "-r", `${REPO}/fixtures/packages/${fixture}/.`, "."]);
    return box;
  }

  tool(...words) {
    const { status, stdout, stderr } = this.exec(words, { env: { LC_ALL: "C.UTF-8" } });
    expect(status, stderr).toBe(0);
    return stdout;
  }

  fileOf(format, name = "") {
    const names = readdirSync(this.path("project/dist"));
    return `dist/${names.find((each) => each.endsWith(ENDINGS[format]) && new RegExp(`^${name}[_-]\\d|^${name ? "$" : ""}`).test(each))}`;
  }

  rpm(query, name) {
    return this.tool("rpm", "-qp", "--qf", query, this.fileOf("rpm", name));
  }

  control(file, name) {
    return this.tool("dpkg-deb", "--info", this.fileOf("deb", name), file);
  }

  pkginfo(name) {
    return this.tool("bsdtar", "-xOf", this.fileOf("arch", name), ".PKGINFO");
  }

  /** The package's files, as `Sandbox.files` gives them. */
  unpacked(format, name) {
    const into = this.write({ [`${format}${name}/`]: "" }).path(`${format}${name}`);
    if (format === "deb") this.tool("dpkg-deb", "-x", this.fileOf(format, name), into);
    else this.tool("bsdtar", "-xpf", this.fileOf(format, name), "-C", into);
    return Object.fromEntries(
      Object.entries(this.tree(into, { modes: true })).filter(([path]) => !/^\.|\/$/.test(path)),
    );
  }
}

describe.skipIf(lacksTools)("a package", () => {
  test("of a script follows each distribution's habits, and needs no root", () => {
    const box = Project.of("notes");
    expect(box.ok(["package", ...ALL], box.unprivileged()).stdout).toBe(
      ["notes_1.0.0-1_all.deb", "notes-1.0.0-1.noarch.rpm", "notes-1.0.0-1-any.pkg.tar.zst"]
        .map((name) => `Wrote dist/${name}\n`)
        .join(""),
    );
    const common = [
      "etc/notes/notes.conf",
      "usr/bin/notes",
      "usr/share/bash-completion/completions/notes",
      "usr/share/doc/notes/README",
      "usr/share/man/man1/notes.1.gz",
      "usr/share/notes/welcome",
    ];
    const usual = [...common, "usr/share/licenses/notes/LICENSE", "usr/share/zsh/site-functions/_notes"].sort();
    const debian = [
      "usr/share/doc/notes/changelog.Debian.gz",
      "usr/share/doc/notes/copyright",
      "usr/share/zsh/vendor-completions/_notes",
    ];
    const trees = ["deb", "rpm", "arch"].map((format) => box.unpacked(format));
    expect(trees.map((tree) => Object.keys(tree).sort())).toEqual([[...common, ...debian].sort(), usual, usual]);
    expect(trees[0]["usr/bin/notes"]).toBe('755 #!/bin/sh\n. /etc/notes/notes.conf\ncat "/usr/share/notes/$page"\n');
    expect(trees[0]["usr/share/doc/notes/copyright"]).toContain(box.read("project/LICENSE"));

    expect(box.control("conffiles")).toBe("/etc/notes/notes.conf\n");
    expect(box.control("control")).toMatch(
      /^Recommends: less\n[\s\S]*^Description: Reader for short pages of notes\n It shows/m,
    );
    expect(box.pkginfo()).toMatch(/^backup = etc\/notes\/notes.conf\noptdepend = less\n/m);
    const listed = box.rpm("[%{FILENAMES} %{FILEFLAGS:fflags} %{FILEMODES:perms} %{FILEUSERNAME}\n]").split("\n");
    expect(listed).toContain("/etc/notes/notes.conf cn -rw-r--r-- root");
    expect(listed.filter((line) => line.includes(" drwx")).map((line) => line.split(" ")[0])).toEqual([
      "/etc/notes",
      "/usr/share/doc/notes",
      "/usr/share/licenses/notes",
      "/usr/share/notes",
    ]);
  });

  test.skipIf(lacks("cc", "make") || process.arch !== "x64")(
    "of a program and its library gets their architecture and dependencies",
    () => {
      const box = Project.of("tally");
      box.tool("make");
      const { packages, warnings } = JSON.parse(box.ok(["package", ...ALL, "--json"]).stdout);
      expect([packages.length, warnings, packages[0]]).toEqual([
        9,
        [],
        {
          package: "tally",
          format: "deb",
          name: "tally",
          version: "1.0.0-1",
          architecture: "amd64",
          path: box.path("project/dist/tally_1.0.0-1_amd64.deb"),
        },
      ]);
      expect(box.control("control", "tally")).toMatch(/^Depends: libc6 \(>= [\d.]+\), libtally1 \(>= 1\.0\.0\)$/m);
      expect([box.control("shlibs", "libtally1"), box.control("triggers", "libtally1")]).toEqual([
        "libtally 1 libtally1 (>= 1.0.0)\n",
        "activate-noawait ldconfig\n",
      ]);
      expect(box.rpm("[%{REQUIRES} ]", "tally")).toContain("libtally.so.1()(64bit)");
      expect(box.pkginfo("tally")).toContain("depend = libtally1\ndepend = glibc\n");
      for (const [format, libdir, mode] of [
        ["deb", "lib/x86_64-linux-gnu", 644],
        ["rpm", "lib64", 755],
        ["arch", "lib", 755],
      ]) {
        expect(box.unpacked(format, "libtally1")[`usr/${libdir}/libtally.so.1.0.0`].slice(0, 3)).toBe(String(mode));
        expect(box.unpacked(format, "libtally-devel")[`usr/${libdir}/pkgconfig/tally.pc`]).toContain(
          `libdir=/usr/${libdir}\n`,
        );
      }

      const { stderr } = box.ok(["package", "--format", "deb,arch", "-p", "tally"]);
      expect(stderr).toContain("as no package on this machine has libtally.so.1");
      expect(stderr).toContain("which Arch packages have libtally.so.1");
    },
  );

  test("has the same bytes twice, whatever the umask, the sources' times and the environment", () => {
    const box = Project.of("beacon");
    const build = (output, mask, env) => {
      box.ok(["package", "--format", "deb,rpm,arch", "-o", output], {
        env: { SOURCE_DATE_EPOCH: "1700000000", ...env },
        through: ["sh", "-c", `umask ${mask} && exec "$@"`, "sh"],
      });
      return box.files(`project/${output}`);
    };
    const first = build("one", "022");
    utimesSync(box.path("project/beacon.conf"), 1_800_000_000, 1_800_000_000);
    box.write({ "home/.rpmmacros": "%dist .mine\n%_binary_payload w1.gzdio\n", "odd %{tmp}/": "" });
    const second = build("two", "077", {
      PREFIX: "/opt",
      DESTDIR: "/nowhere",
      TZ: "Asia/Tokyo",
      TMPDIR: box.path("odd %{tmp}"),
    });
    expect(Object.keys(first).filter((name) => first[name] === second[name])).toHaveLength(3);
  });

  test("keeps its author's text as text", () => {
    const odd = [
      "a b",
      "100%",
      "%{name}",
      "%(touch pwned)",
      "$(touch pwned)",
      "a*",
      "[ab]",
      "q?",
      "{a,b}",
      `it's "so"`,
      "back\\slash",
      "grün",
      "#x",
      "-rf",
    ];
    const lines = [
      "%files",
      " %include /etc/passwd",
      "# no comment",
      "%(touch pwned) %{name} 100%",
      "",
      "Depends: evil",
      ".",
      "ends in \\",
      "pkgname = evil",
    ];
    const description = JSON.stringify(["%{name} $(touch pwned) \\", ...lines].join("\n"));
    const box = new Project(
      {
        ...Object.fromEntries(odd.map((name) => [`d/${name}/${name}`, name])),
        "d/ab": "plain",
        "d/a link": { link: "no%where" },
      },
      "data: [d], config: [d]",
      FACTS.replace(/description: "[^"]*"/, () => `description: ${description}`),
    );
    box.ok(["package", ...ALL]);
    const expected = Object.entries(box.tree("project/d", { modes: true })).filter(([path]) => !path.endsWith("/"));
    for (const format of ["deb", "rpm", "arch"]) {
      const files = Object.entries(box.unpacked(format));
      for (const top of ["etc/foo/", "usr/share/foo/"])
        expect(
          files.flatMap(([path, text]) => (path.startsWith(top) ? [[path.slice(top.length), text]] : [])),
          format,
        ).toEqual(expected);
    }
    const [summary, ...rest] = box.rpm("%{SUMMARY}\n%{DESCRIPTION}").replaceAll("\u2060", "").split("\n");
    expect([summary, rest]).toEqual(["%{name} $(touch pwned) \\", lines]);
    expect(box.rpm("[%{FILEFLAGS:fflags}\n]").match(/cn/g)).toHaveLength(odd.length + 1);
    expect(box.tool("dpkg-deb", "-f", box.fileOf("deb"), "Depends").trim()).toBe("");
    expect(box.pkginfo().match(/^pkg(name|desc) = .*/gm)).toEqual([
      "pkgname = foo",
      "pkgdesc = %{name} $(touch pwned) \\",
    ]);
    expect(Object.keys(box.tree(".")).filter((path) => path.endsWith("/pwned"))).toEqual([]);
  });

  test("of a staged tree keeps its paths and links, and takes its facts from flags", () => {
    const box = new Project({
      "stage/opt/t/bin/t": { text: "#!/bin/sh\n", mode: 0o4755 },
      "stage/usr/share/man/man1/t.1": "page",
      "stage/etc/t.conf": "c",
      "stage/var/lib/t/": "",
    });
    linkSync(box.path("project/stage/opt/t/bin/t"), box.path("project/stage/opt/t/bin/u"));
    chmodSync(box.path("project/stage/usr"), 0o775);
    const facts = [
      "--description",
      "T",
      "--license",
      "MIT",
      "--maintainer",
      "A <a@example.org>",
      "--pkg-release",
      "2",
      "--arch",
      "aarch64",
    ];
    const relations = [
      "--depends",
      "git >= 2.30",
      "--depends",
      "deb:gawk | mawk",
      "--depends",
      "rpm:perl(Foo::Bar)",
      "--conflicts",
      "old < 2",
    ];
    box.ok([
      "package",
      "--staged",
      "stage",
      "--name",
      "My_T",
      "--pkg-version",
      "1:2.0-rc.1",
      ...ALL,
      ...facts,
      ...relations,
    ]);
    expect(readdirSync(box.path("project/dist")).sort()).toEqual([
      "My_T-2.0~rc.1-2.aarch64.rpm",
      "my-t_2.0~rc.1-2_arm64.deb",
      "my_t-1:2.0rc.1-2-aarch64.pkg.tar.zst",
    ]);
    for (const format of ["deb", "rpm", "arch"])
      expect(box.unpacked(format)).toMatchObject({
        "opt/t/bin/u": "4755 #!/bin/sh\n",
        "usr/share/man/man1/t.1": "644 page",
      });
    expect(box.tool("dpkg-deb", "-c", box.fileOf("deb"))).toMatch(
      /bin\/u link to [\s\S]*^drwxr-xr-x root\/root .* \.\/usr\/$/m,
    );
    expect(box.control("control")).toMatch(
      /^Version: 1:2.0~rc.1-2\n[\s\S]*^Depends: git \(>= 2.30\), gawk \| mawk\nConflicts: old \(<< 2\)$/m,
    );
    expect(box.rpm("[%{FILENAMES} ]")).toBe(
      "/etc/t.conf /opt/t /opt/t/bin /opt/t/bin/t /opt/t/bin/u /usr/share/man/man1/t.1 /var/lib/t ",
    );
    expect(box.rpm("[%{REQUIRENEVRS},]")).toMatch(/git >= 2.30,perl\(Foo::Bar\),/);
    expect(box.pkginfo()).toContain("conflict = old<2\nbackup = etc/t.conf\ndepend = git>=2.30\n");
  });

  test("of a release archive is the same as that of its project, and links to man pages still lead somewhere", () => {
    const files = {
      t: "#!/usr/bin/env python3\n",
      "t.1": "page",
      "package.json": '{"version":"1.0.0","description":"T","license":"MIT","author":"A <a@example.org>"}',
    };
    const box = new Project(files, "exe: [t], man: [t.1, {link: t.1, dst: u.1}]", "version: {from: package.json}");
    const env = { SOURCE_DATE_EPOCH: "1700000000" };
    box.ok(["tarball", "--tarball-name", "r"], { env });
    box.ok(["package", ...ALL], { env });
    box.ok(["package", "r.tar.gz", "--format", "deb,rpm,arch", "-o", "again"], { env });
    expect(box.files("project/again")).toEqual(box.files("project/dist"));
    expect(box.unpacked("deb")["usr/share/man/man1/u.1.gz"]).toBe("-> t.1.gz");
    expect([box.control("control"), box.pkginfo()]).toEqual([
      expect.stringContaining("Depends: python3\n"),
      expect.stringContaining("depend = python\n"),
    ]);
  });

  test.skipIf(!IS_ROOT)("of a staged tree keeps the accounts that its set-id bits are meant for", () => {
    const box = new Project({ "stage/usr/bin/t": "t", "stage/var/lib/t/f": "f" });
    box.tool("chown", "daemon:daemon", "stage/usr/bin/t", "stage/var/lib/t");
    box.tool("chmod", "6755", "stage/usr/bin/t");
    const facts = ["--pkg-version", "1", "--description", "T", "--license", "MIT", "--maintainer", "A <a@example.org>"];
    box.ok(["package", "--staged", "stage", "--name", "tt", ...facts, ...ALL]);
    expect(box.rpm("[%{FILEMODES:perms} %{FILEUSERNAME} ]")).toBe(
      "-rwsr-sr-x daemon drwxr-xr-x daemon -rw-r--r-- root ",
    );
    expect(box.unpacked("deb")["usr/bin/t"]).toBe("755 t");
    expect(box.control("postinst")).toMatch(/chown -h -- daemon:daemon \/usr\/bin\/t\s+chmod 6755/);
  });

  test("depends on the interpreter behind a link, and warns of a built-in path that Arch moves", () => {
    const files = { "t.js": { text: "#!/usr/bin/env node\n// ../libexec/helper\n", mode: 0o755 }, helper: "" };
    const box = new Project(files, "libs: [t.js], libexec: [helper], exe: [{link: ../lib/t.js, dst: t}]");
    expect(box.ok(["package", ...ALL]).stderr).toContain(
      "t.js may look in /usr/libexec, but helper goes to /usr/lib/foo/helper",
    );
    expect(box.control("control")).toContain("Depends: nodejs\n");
  });

  test.skipIf(lacks("gcc")).each([
    ['"/usr/local/etc/foo/c"', "t names /usr/local/etc/foo/c, but the package has /etc/foo/c"],
    ['"/usr/local/share/foo"', "t names /usr/local/share/foo, but the package has /usr/share/foo"],
    ['"/usr/local/etc/foo/c", "/etc/foo/c"', undefined],
    ['"/usr/local/bin:/usr/bin", "/usr/local/share"', undefined],
  ])("warns of a program built for the default prefix, given %s", (paths, warning) => {
    const box = new Project(
      { c: "", "t.c": `const char *paths[] = {${paths}}; int main(void) {}` },
      "exe: [t], config: [c], data: [c]",
    );
    box.tool("gcc", "-o", "t", "t.c");
    expect(/t names [^;]*/.exec(box.ok(["package", "--format", "arch"]).stderr)?.[0]).toBe(warning);
  });

  test("goes where the directory flags say, and holds none of an earlier run's packages", () => {
    const box = new Project({ "dist/t": "t" }, "exe: [dist/t], data: [dist]");
    for (const _ of [1, 2]) box.ok(["package", ...ALL, "--prefix", "/opt/foo"]);
    expect(box.rpm("[%{FILENAMES} ]")).toBe(
      "/opt/foo /opt/foo/bin /opt/foo/bin/t /opt/foo/share /opt/foo/share/foo /opt/foo/share/foo/t ",
    );
  });

  test("points to Debian's copy of a common licence, and keeps the author's", () => {
    const text = "GNU GENERAL PUBLIC LICENSE\n   Version 3, 29 June 2007\n";
    const box = new Project({ COPYING: text }, "licenses: [COPYING]");
    box.ok(["package", "--format", "deb", "-o", "dist"]);
    expect(box.unpacked("deb")).toMatchObject({
      "usr/share/doc/foo/COPYING": `644 ${text}`,
      "usr/share/doc/foo/copyright": expect.stringContaining("/usr/share/common-licenses/GPL-3"),
    });
  });

  test("is not written if another fails, and no work is left behind", () => {
    const box = new Project({ t: "t" }, "exe: [t]").write({
      "tools/zstd": { text: "#!/bin/sh\necho no room >&2; exit 1\n", mode: 0o755 },
      "tmp/": "",
    });
    const env = { PATH: `${box.path("tools")}:${process.env.PATH}`, TMPDIR: box.path("tmp") };
    expect(box.refuses(["package", ...ALL], { env })).toMatch(/zstd could not build the package foo[\s\S]*no room/);
  });

  const elf = (machine) => ({
    text: Buffer.concat([
      Buffer.from("\x7fELF\x02\x01\x01"),
      Buffer.alloc(9),
      Buffer.of(2, 0, machine, 0),
      Buffer.alloc(44),
    ]),
    mode: 0o755,
  });
  test.each([
    [{ "d/a\nb": "" }, "data: [d]", [], "has a control character"],
    [{ t: "" }, 'files: [{src: t, dst: "/DEBIAN/postinst"}]', [], "where deb keeps a package's own control files"],
    [{ t: "" }, 'files: [{src: t, dst: "/.INSTALL"}]', [], "where arch keeps"],
    [
      { "a b": "", "a%b": "" },
      "files: [{src: a b, dst: /opt/x/, config: true}, {src: a%b, dst: /opt/x/}]",
      [],
      "rpm cannot tell /opt/x/a b from /opt/x/a%b",
    ],
    [{ t: "" }, "exe: [{src: t, owner: 1234}]", [], "give the account's name"],
    [{ a: elf(62), b: elf(183) }, "exe: [a, b]", [], "a is for amd64, and b is for arm64"],
    [{ t: "" }, "exe: [t]", ["--pkg-version", "latest"], 'no package can have the version "latest"'],
    [{ t: "" }, "exe: [t]", ["--maintainer", "me"], "Name <name@example.org>"],
    [{ t: "" }, "exe: [t]", ["--license", "MIT\nRequires: x"], "line end"],
    [{ t: "" }, "exe: [t], depends: ['%(id)']", [], "is no name that deb allows"],
    [{ t: "" }, "exe: [t], depends: [gawk | mawk]", [], "is a choice, which arch does not allow"],
    [{ t: "u $(id)" }, "sysusers: [{src: t, dst: t.conf}]", [], "makes no account"],
  ])("is refused: %j %s %j", (files, body, flags, message) => {
    expect(new Project(files, body).refuses(["package", ...ALL, ...flags])).toContain(message);
  });

  test("is refused where two would hold one file", () => {
    const box = new Project({
      t: "",
      "install.yml": spec({ aa: `${FACTS}, exe: [t]`, bb: `${FACTS}, exe: [t]` }, "0.5.0"),
    });
    expect(box.refuses(["package", ...ALL])).toContain("/usr/bin/t is in both aa and bb");
  });

  test.skipIf(!/^ID(_LIKE)?=.*debian/m.test(lacksTools ? "" : readFileSync("/etc/os-release", "utf8")))(
    "is by default the machine's own, in the working directory",
    () => {
      expect(new Project({ t: "" }, "exe: [t]").ok(["package"]).stdout).toBe("Wrote foo_1.0-1_all.deb\n");
    },
  );
});

test("all missing facts and tools are reported together", () => {
  const box = new Sandbox({ t: "", "install.yml": spec({ aa: "exe: [t]", bb: "version: '1', libs: [t]" }, "0.4.0") });
  const said = box.refuses(["package", ...ALL], { env: { PATH: box.home } });
  expect(said.match(/^error: .*/gm)).toEqual([
    "error: the package aa lacks its version, description, maintainer, license",
    "error: the package bb lacks its description, maintainer, license",
    "error: the format deb needs the program dpkg-deb",
    "error: the format rpm needs the program rpmbuild",
    "error: the format arch needs the program zstd",
  ]);
  expect(said).toContain("install the package rpm-build");
});

test.each([
  ["--format", "msi"],
  ["--arch", "vax"],
  ["--pkg-release", "1-1"],
  ["--output", ""],
])("%s %j is a usage error", (...flags) => {
  expect(new Project({ t: "" }, "exe: [t]").refuses(["package", "--format", "deb", ...flags], { status: 2 })).toContain(
    "hint:",
  );
});

const RISING = [
  "0.9",
  "v1.0.0-0",
  "1.0.0-alpha",
  "1.0.0-alpha.2",
  "1.0.0-beta",
  "1.0.0rc1",
  "1.0.0-rc.2",
  "1.0.0-rc.10",
  "1.0.0",
  "1.0.0-3-gabc123",
  "1.0.1",
  "2024-01-15",
];
test.for([
  ["deb", "dpkg", (a, b) => ["dpkg", "--compare-versions", a, "lt", b], ""],
  ["rpm", "rpm", (a, b) => ["rpm", "--eval", `%{lua:print(rpm.vercmp("${a}", "${b}"))}`], "-1\n"],
  ["arch", "vercmp", (a, b) => ["vercmp", a, b], "-1\n"],
])("%s sorts versions as their author means", ([format, tool, compare, answer], { skip }) => {
  skip(lacks(tool));
  const box = new Sandbox();
  const versions = RISING.map((text) => versionFor(text, HABITS[format]).version);
  for (const [index, version] of versions.slice(1).entries())
    expect(box.exec(compare(versions[index], version)), `${versions[index]} < ${version}`).toMatchObject({
      status: 0,
      stdout: answer,
    });
});
