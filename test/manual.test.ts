// Runs the manual's examples as an ordinary user would, so that they cannot rot.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { REPO, Sandbox } from "./support/sandbox.js";
import { serve } from "./support/server.js";
import { lacks } from "./support/tools.js";

const PAGES = ["README.md", ...readdirSync(`${REPO}/docs`).map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(`${REPO}/${page}`, "utf8");
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n([\\s\\S]*?)^\`\`\``, "gm"))].map(([, code]) => code);
// test/slow/npm.test.ts runs the npm commands, and CI the rest of them.
const scriptsOf = (page) => blocksOf(page, "sh").filter((code) => !code.startsWith("npm "));

/** The fixture that each page's commands run in. */
const PROJECTS = { "docs/packaging.md": "greet", "docs/env.md": "stacks", "docs/deploy.md": "tools" };

/** A shell in a copy of a fixture, with the command on its PATH. */
function shellIn(fixture) {
  const box = new Sandbox().write({ "checkout/": "" });
  box.exec(["cp", "-r", `${REPO}/fixtures/${fixture}/.`, "."]);
  box.exec([
    "cp",
    "-r",
    ...["dist", "docs", "schemas", "config", "install.yml", "package.json", "README.md", "LICENSE"].map(
      (name) => `${REPO}/${name}`,
    ),
    "../checkout",
  ]);
  box.write({
    "tools/rinstall": { link: box.path("checkout/dist/rinstall.js") },
    "tools/node": { link: process.execPath },
  });
  const asUser = box.unprivileged();
  const env = { PATH: `${box.path("tools")}:${process.env.PATH}`, pkgdir: box.path("stage"), TMPDIR: box.home };
  const run = (script) => {
    const cwd = script.startsWith("dist/") ? box.path("checkout") : box.project;
    const { status, stdout, stderr } = box.exec(["sh", "-ec", script], { ...asUser, env, cwd });
    expect(status, script + stdout + stderr).toBe(0);
    return stdout.replaceAll(box.home, "/home/me");
  };
  return { box, run, options: { ...asUser, cwd: box.project, env: { ...box.env, ...env } } };
}

const SOURCES_PAGE = "docs/sources.md";

test.skipIf(lacks("make", "tar"))(`the commands of ${SOURCES_PAGE} work, in order`, async () => {
  const { box, run, options } = shellIn("sources");
  run("tar -czf tool-1.0-linux-x86_64.tar.gz tool-1.0-linux-x86_64");
  const release = readFileSync(box.path("project/tool-1.0-linux-x86_64.tar.gz"));
  const { url } = await serve((_request, response) => response.end(release));
  options.env.SUM = createHash("sha256").update(release).digest("hex");
  // Without blocking, or the server could not answer.
  for (const script of scriptsOf(SOURCES_PAGE))
    await promisify(execFile)("sh", ["-ec", script.replace("https://example.org", url)], options);
  expect(Object.keys(box.files("home"))).toEqual([".local/bin/tool", ".local/share/man/man1/tool.1"]);
});

const GUIDE_PAGE = "docs/guide.md";

test.skipIf(lacks("make", "dpkg-deb", "rpmbuild", "zstd"))(
  `the commands of ${GUIDE_PAGE} work, and give the install.yml that it shows`,
  () => {
    const { box, run } = shellIn("sources");
    for (const script of scriptsOf(GUIDE_PAGE)) run(script);
    expect(blocksOf(GUIDE_PAGE, "yaml")).toEqual([run("sed /description:/,\\$d install.yml")]);
    expect(run("ls dist")).toBe("count-1.0-1-any.pkg.tar.zst\ncount-1.0-1.noarch.rpm\ncount_1.0-1_all.deb\n");
    expect(run("rinstall list --long")).toMatch(/^count +1\.0 .*count-1\.0\.tar\.gz$/m);

    box.source({ "new.mk": blocksOf(GUIDE_PAGE, "make")[0] });
    run('make -f new.mk install DESTDIR="$PWD/new" PREFIX=/usr/local');
    expect(box.files("project/new")).toEqual(box.files("project/stage"));
  },
);

test.each(PAGES.filter((page) => ![SOURCES_PAGE, GUIDE_PAGE].includes(page) && scriptsOf(page).length > 0))(
  "the commands of %s work, in order",
  (page) => {
    const { run } = shellIn(PROJECTS[page] ?? "hello");
    for (const script of scriptsOf(page)) run(script);
  },
);

test("the README shows the example's install.yml, and its real output", () => {
  expect(blocksOf("README.md", "yaml")).toEqual([textOf("fixtures/hello/install.yml")]);
  const [, command, output] = /^\$ (.*)\n([\s\S]*)/.exec(blocksOf("README.md", "console")[0]);
  expect(shellIn("hello").run(command)).toBe(output);
});

describe("the files that the manual shows are accepted", () => {
  test.each([
    ["docs/install-yml.md", "yaml", "hello", "install.yml", "rinstall check"],
    [
      "docs/placeholders.md",
      "yaml",
      "hello",
      "install.yml",
      'rinstall install -y && "$HOME/.local/libexec/hello-1.10.0/greet" | grep "Version 1.10.0 from"',
    ],
    [
      "docs/directories.md",
      "yaml",
      "hello",
      "dirs.yml",
      'test "$(rinstall dirs --system -c dirs.yml libdir)" = /opt/tools/lib64',
    ],
    [
      "docs/env.md",
      "yaml",
      "stacks",
      "shown.env",
      'test "$(rinstall env shown -p darwin -r PREFIX -q)" = /Volumes/site/mac',
    ],
    ["docs/deploy.md", "json", "tools", "dist.json", "rinstall deploy | grep lib/versions/tools.0"],
  ])("%s", (page, language, fixture, name, command) => {
    const { box, run } = shellIn(fixture);
    box.source({ [name]: blocksOf(page, language)[0] });
    run(command);
  });
});

test("every link leads somewhere, and the index lists every page", () => {
  for (const page of PAGES) {
    for (const [, path, anchor] of textOf(page).matchAll(/\]\(([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(REPO, target)), `${page}: ${path}`).toBe(true);
      const anchors =
        anchor &&
        [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, "")
            .replaceAll(" ", "-"),
        );
      if (anchor) expect(anchors, page).toContain(anchor);
    }
    if (!page.endsWith("README.md")) expect(textOf("docs/README.md")).toContain(`(${basename(page)})`);
  }
});

test("the manual explains every error code", () => {
  const codes = /type ErrorCode =([^;]*)/.exec(textOf("src/errors.ts"))[1].match(/[\w-]+/g);
  for (const code of codes) expect(textOf("docs/scripting.md")).toContain(`\`${code}\``);
});
