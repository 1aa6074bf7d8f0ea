import { readFileSync } from "node:fs";
import { create } from "tar";
import { describe, expect, test } from "vitest";
import { loadProject } from "../../src/index.js";
import { sumFilesFor } from "../../src/source/github/published-sums.js";
import { referenceOf } from "../../src/source/github/reference.js";
import { releaseOf } from "../../src/source/github/releases.js";
import { authorizationFor } from "../../src/source/github/server.js";
import { versionOfTag } from "../../src/source/github/tag-version.js";
import { githubFor, sha256Of } from "../support/github.js";
import { Sandbox, spec, until } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const PROGRAM = "#!/bin/sh\necho one\n";
const HERE = `${process.platform}-${process.arch}`;
const ASSET = `tool-${HERE}`;
const SOURCE = "github:acme/tool";
const SUM = sha256Of(PROGRAM);
const WRONG = "0".repeat(64);
const TOKEN = "ghp_secret123";

function archiveOf(files) {
  const box = new Sandbox(files);
  create({ sync: true, gzip: true, cwd: box.project, file: box.path("out.tgz") }, Object.keys(files));
  return readFileSync(box.path("out.tgz"));
}

const listed = (box) => JSON.parse(box.ok(["list", ...box.system, "--json"]).stdout).packages;

async function published(assets = { [ASSET]: PROGRAM }, tag = "v1.2.0") {
  const box = new Sandbox();
  const github = await githubFor(box);
  return { box, github: github.publish("acme/tool", tag, assets) };
}

test("the latest release is installed with one request to the API, and recorded", async () => {
  const { box, github } = await published({ [ASSET]: "#!/bin/sh\n" }, "v1.0.0");
  github.publish("acme/tool", "v1.2.0", { "tool-windows-x64.exe": "MZ", [ASSET]: PROGRAM });
  github.publish("acme/tool", "v2.0.0-rc1", { [ASSET]: "#!/bin/sh\n" }, { prerelease: true });
  expect(box.install("github:acme/tool").stderr).toContain(`${ASSET} of acme/tool v1.2.0 matches GitHub's digest`);
  expect(box.files()).toEqual({ "bin/tool": PROGRAM });
  expect(github.requests("api")).toHaveLength(1);
  expect(listed(box)[0]).toMatchObject({
    version: "1.2.0",
    source: {
      type: "github",
      location: "github:acme/tool",
      sha256: sha256Of(PROGRAM),
      github: {
        api: github.api,
        repository: "acme/tool",
        tag: "v1.2.0",
        published: "2025-01-01T06:00:00Z",
        asset: ASSET,
      },
    },
  });
});

describe("without any request", () => {
  const DEFAULT = "https://api.github.com";
  const OWN = "https://git.example/api/v3";

  test.each([
    ["github:a/b", undefined, [DEFAULT, "a/b"]],
    ["github:a/b.js@@scope/b@1.0", `${OWN}/`, [OWN, "a/b.js", "@scope/b@1.0"]],
    ["https://github.com/a/b.git", OWN, [DEFAULT, "a/b"]],
    ["https://www.github.com/a/b/?tab=readme#top", "", [DEFAULT, "a/b"]],
    ["https://github.com/a/b/releases", "", [DEFAULT, "a/b"]],
    ["https://github.com/a/b/releases/latest", "", [DEFAULT, "a/b"]],
    ["https://github.com/a/b/releases/tag/cli%2Fv1%2B2", "", [DEFAULT, "a/b", "cli/v1+2"]],
    ["https://git.example/a/b/releases/tag/cli/v1", OWN, [OWN, "a/b", "cli/v1"]],
    ["https://acme.ghe.example/a/b", "https://api.acme.ghe.example", ["https://api.acme.ghe.example", "a/b"]],
    ["https://github.com/a/b/releases/download/v1/b.tgz", ""],
    ["https://github.com/a/b/releases/latest/download/b.tgz", ""],
    ["https://github.com/a/b/archive/v1.tar.gz", ""],
    ["https://github.com.example/a/b", ""],
    ["https://git.example/a/b", "none"],
    ["a/b", ""],
  ])("%s with GITHUB_API_URL=%s", (typed, GITHUB_API_URL, [api, repository, tag] = []) => {
    expect(referenceOf(typed, { GITHUB_API_URL })).toEqual(api && { api, repository, tag });
  });

  test.each(["", "a", "a/b/c", "a/..", "../b", "a/b@", "a/b@..", "a/b?x", "a/b@v 1"])(
    "github:%s is refused",
    (rest) => {
      expect(() => referenceOf(`github:${rest}`, {})).toThrow("github:OWNER/REPO");
    },
  );

  test.each(["http://git.example", "https://me:secret@git.example", "https://git.example?a", "none"])(
    "%s is no API",
    (GITHUB_API_URL) => expect(() => referenceOf("github:a/b", { GITHUB_API_URL })).toThrow("must be an https address"),
  );

  test.each([
    [`${DEFAULT}/repos`, undefined, true],
    [`${DEFAULT}/repos`, OWN, false],
    [`${DEFAULT}/repos`, "none", false],
    ["https://github.com/a/b", undefined, false],
    ["http://api.github.com", undefined, false],
    [OWN, undefined, false],
    [OWN, OWN, true],
    ["https://git.example:8443/api/v3", OWN, false],
  ])("the token for %s, with GITHUB_API_URL=%s: %s", (url, GITHUB_API_URL, isSent) => {
    const header = authorizationFor(url, { GITHUB_API_URL, GH_TOKEN: "one\n", GITHUB_TOKEN: "two" });
    expect(header).toEqual(isSent ? { authorization: "Bearer one" } : undefined);
  });

  test.each([
    ["v1.2.3-rc.1+b2", "tool", "1.2.3-rc.1+b2"],
    ["jq-1.7.1", "jq", "1.7.1"],
    ["kustomize/v5.4", "kustomize", "5.4"],
    ["@scope/cli@2.0.1", "tool", "2.0.1"],
    ["k9s-v0.3", "k9s", "0.3"],
    ["sqlite3-3.45", "sqlite3", "3.45"],
    ["7zip-24.08", "tool", "24.08"],
    ["go1.22", "go", "1.22"],
    ["lua5.4", "lua5", "5.4"],
    ["curl-8_10_1", "curl", "8.10.1"],
    ["release-2024-01-05", "tool", "2024-01-05"],
    ["v2", "v", "2"],
    ["b4300", "llama.cpp", "4300"],
    ["3.5a", "tmux", "3.5a"],
    ["1.0rc1", "tool", "1.0rc1"],
    ["nightly", "tool", undefined],
    ["nightly-3fa9c1e", "tool", undefined],
    ["k9s-nightly", "k9s", undefined],
  ])("the tag %s of %s is version %s", (tag, project, version) => {
    expect(versionOfTag(tag, project)).toBe(version);
  });

  test("files of sums are tried from the likeliest, and no other kind is", () => {
    const wanted = ["t-linux.tgz.sha256", "t-linux-checksums.txt", "SHA256SUMS", "t-darwin-checksums.txt"];
    const others = "t-darwin.tgz t-darwin.tgz.sha256 SHA256SUMS.sig SHA512SUMS checksums.b3 checksums-sha3-256.txt";
    const assets = ["t-linux.tgz", ...others.split(" "), ...wanted.toReversed()].map((name) => ({ name, size: 9 }));
    expect(sumFilesFor(assets[0], assets).map(({ name }) => name)).toEqual(wanted);
  });

  test("a sandbox without a stand-in has no server, and other sources take no --asset", () => {
    const box = new Sandbox({ "install.yml": spec("exe: [a]"), a: PROGRAM });
    const refusal = (...words) => box.refuses(["install", ...box.system, ...words], { status: 2 });
    expect(referenceOf.bind(null, SOURCE, box.env)).toThrow("GITHUB_API_URL must be");
    expect(referenceOf.bind(null, SOURCE, process.env)).toThrow("GITHUB_API_URL must be");
    for (const source of [[], ["a"], ["--staged", ".", "--name", "a"]])
      expect(refusal(...source, "--asset", "*")).toContain("leave out --asset");
    expect(box.refusesInstall("acme/tool@v1")).toContain("write github:acme/tool@v1");
    expect(box.refusesInstall("./tool")).not.toContain("github:");
  });
});

describe("the release", () => {
  test("is found by a tag with or without its v, with slashes, or by its address", async () => {
    const { box, github } = await published();
    for (const tag of ["1.3", "cli/v1.4+b", "v9"]) github.publish("acme/tool", tag, { [ASSET]: PROGRAM });
    for (const [typed, location, tag] of [
      [`${SOURCE}@1.2.0`, `${SOURCE}@1.2.0`, "v1.2.0"],
      [`${SOURCE}@v1.3`, `${SOURCE}@v1.3`, "1.3"],
      [`${SOURCE}@cli/v1.4+b`, `${SOURCE}@cli/v1.4+b`, "cli/v1.4+b"],
      [`${github.web}/acme/tool/releases/tag/1.3`, `${SOURCE}@1.3`, "1.3"],
      [`${github.web}/ACME/Tool`, SOURCE, "v9"],
    ]) {
      const { env } = box;
      const release = await releaseOf(referenceOf(typed, env), { env });
      expect(release).toMatchObject({ tag, formerly: undefined });
      box.install(typed, "--update");
      expect(listed(box)[0].source).toMatchObject({ location, github: { tag } });
    }
    box.uninstall("tool");
    box.install(`${github.web}/acme/tool/releases/download/v9/${ASSET}`);
    expect(listed(box)[0].source.type).toBe("url");
  });

  test("of a renamed repository is recorded under the new name", async () => {
    const { box, github } = await published();
    github.rename("acme/tool", "other/thing").create("other/thing", { isPrivate: true }).acceptToken(TOKEN);
    box.env.GH_TOKEN = TOKEN;
    expect(box.install(SOURCE).stderr).toContain("acme/tool is now called other/thing");
    expect(listed(box)[0].source).toMatchObject({
      location: "github:other/thing",
      github: { repository: "other/thing" },
    });
  });

  test("that is missing is explained", async () => {
    const { box, github } = await published();
    github.create("acme/empty").publish("acme/bare", "v1").acceptToken(TOKEN);
    github
      .publish("acme/beta", "v1-rc1", {}, { prerelease: true })
      .publish("acme/beta", "v1-rc2", {}, { prerelease: true });
    for (let count = 0; count < 35; count++) github.publish("acme/beta", `draft${count}`, {}, { draft: true });
    expect(box.refusesInstall(`${SOURCE}@v7`)).toMatch(/no release with the tag v7\n.*github:acme\/tool@v1\.2\.0/);
    expect(box.refusesInstall("github:acme/none")).toMatch(
      /no repository acme\/none, or it is private\n.*set GH_TOKEN/,
    );
    expect(box.refusesInstall("github:acme/empty")).toContain("has published no release");
    expect(box.refusesInstall("github:acme/bare")).toContain("acme/bare v1 has no assets");
    box.env.GH_TOKEN = TOKEN;
    expect(box.refusesInstall("github:acme/beta")).toMatch(/prereleases\n.*as github:acme\/beta@v1-rc2/);
    expect(github.requests().at(-1).path).toContain("page=2");
  });

  const SPENT = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1800000000" };
  const release = (asset) => ({ body: { tag_name: "v1", assets: [asset] } });
  test("is not taken from a refusal or a strange answer", async () => {
    const { box, github } = await published();
    const good = { name: ASSET, size: 1, url: github.storage, browser_download_url: github.storage };
    for (const [answer, expected] of [
      [{ status: 403, headers: SPENT }, /the rate limit.*\n.*after 2027-01-15 08:00:00 UTC.*set GH_TOKEN/],
      [{ status: 429, headers: { ...SPENT, "x-ratelimit-reset": "1e99" } }, /the rate limit.*\n.*in 60 s/],
      [{ status: 403, headers: { "retry-after": "17" } }, /secondary rate limit.*\n.*in 17 s.*set GH_TOKEN/],
      [{ status: 403, body: { message: "FORGED secondary rate limit" } }, /secondary rate limit.*\n.*in 60 s/],
      [{ status: 403, body: { message: "FORGED" } }, /refuses access \(403\)\n.*set GH_TOKEN/],
      [{ status: 451 }, /has blocked the repository/],
      [{ body: "<html>FORGED" }, /is not JSON \(status 200\)\n.*GITHUB_API_URL/],
      [{ status: 404, body: "<html>FORGED" }, /is not JSON \(status 404\)/],
      [{ body: "null" }, /does not describe a release/],
      [{ body: { tag_name: "FORGED\x1b[2J", assets: [] } }, /does not describe a release/],
      [release(null), /does not describe a release/],
      [release({ ...good, name: "../FORGED" }), /does not describe a release/],
      [release({ ...good, name: "FORGED\n" }), /does not describe a release/],
      [release({ ...good, digest: "sha256:FORGED" }), /does not describe a release/],
      [
        release({ ...good, browser_download_url: github.storage.replace("https", "http") }),
        /does not describe a release/,
      ],
      [release({ ...good, state: "open" }), /is still being uploaded\n.*try again later/],
    ]) {
      github.answer("/latest", answer).forgetRequests();
      const stderr = box.refusesInstall(SOURCE);
      expect(stderr).toMatch(expected);
      expect(stderr).not.toContain("FORGED");
      expect(github.requests()).toHaveLength(1);
    }
    github.answer("/latest").answer("/assets/", { status: 403, headers: SPENT }).acceptToken(TOKEN);
    box.env.GH_TOKEN = TOKEN;
    expect(box.refusesInstall(SOURCE)).toContain("the rate limit is reached; try again after 2027-01-15 08:00:00 UTC");
  });
});

describe("the token", () => {
  test("opens a private repository, and goes nowhere but to the API", async () => {
    const { box, github } = await published({ [ASSET]: PROGRAM, SHA256SUMS: `${SUM}  ${ASSET}\n` });
    github.create("acme/tool", { isPrivate: true }).acceptToken(TOKEN);
    box.env.GITHUB_TOKEN = `${TOKEN}x`;
    const refusal = box.refusesInstall(SOURCE);
    expect(refusal).toContain("does not accept the token in GITHUB_TOKEN");
    box.env.GH_TOKEN = TOKEN;
    github.forgetRequests();
    const { stdout, stderr } = box.install(SOURCE);
    expect(box.files()).toEqual({ "bin/tool": PROGRAM });
    expect(JSON.stringify([refusal, stdout, stderr, box.tree(".")])).not.toContain(TOKEN);
    const sent = github.requests().map(({ kind, headers }) => `${kind} ${headers.authorization === `Bearer ${TOKEN}`}`);
    expect(sent).toEqual(["api true", "asset true", "storage false", "asset true", "storage false"]);
  });

  test("is not sent where an answer or a record says", async () => {
    const { box, github } = await published();
    const other = (await githubFor(new Sandbox())).publish("acme/tool", "v3");
    github
      .acceptToken(TOKEN)
      .publish("acme/tool", "v2", { [ASSET]: { content: PROGRAM, url: `${github.storage}/${SUM}` } });
    box.env.GH_TOKEN = TOKEN;
    box.install(SOURCE);
    expect(github.requests().map(({ headers }) => "authorization" in headers)).toEqual([true, false, false]);
    const env = { ...box.env, SSL_CERT_FILE: other.env.SSL_CERT_FILE };
    expect((await releaseOf({ api: other.api, repository: "acme/tool" }, { env })).tag).toBe("v3");
    await expect(releaseOf({ api: other.api, repository: "acme/none" }, { env })).rejects.toMatchObject({
      hint: expect.stringContaining(`set GITHUB_API_URL to ${other.api}`),
    });
    expect(JSON.stringify(other.requests())).not.toContain(TOKEN);
    const plain = other.api.replace("https", "http");
    await expect(releaseOf({ api: plain, repository: "acme/tool" }, { env })).rejects.toThrow("must be an https");
  });
});

describe("the asset", () => {
  test("is asked for where several or none are left, and --asset narrows the choice", async () => {
    const names = ["client", "server"].flatMap((name) => [`${name}-1.2.0-${HERE}`, `${name}-1.2.0-freebsd-s390x`]);
    const assets = Object.fromEntries(
      names.flatMap((name) => [
        [name, PROGRAM],
        [`${name}.sig`, "x"],
      ]),
    );
    const { box, github } = await published(assets);
    const refusal = (...flags) => box.refuses(["install", ...box.system, SOURCE, ...flags], { status: 2 });
    expect(refusal()).toContain(
      `: ${names[0]}, ${names[2]}\n  hint: choose one by installing with --asset GLOB, as in --asset 'client-*-${HERE}'`,
    );
    expect(refusal("--asset", "*1.2*")).toContain(`several assets that match *1.2*: ${names[0]}, ${names[2]}\n`);
    expect(box.refusesInstall(SOURCE, "--asset", "(x")).toContain(
      `no asset that matches (x, only: ${names.join(", ")}\n`,
    );
    expect(github.requests("asset")).toEqual([]);
    box.install(SOURCE, "--asset", "Serve?-*");
    box.install(SOURCE, "--asset", "client*s390x*");
    expect(listed(box).map(({ source }) => source.github.asset)).toEqual([names[1], names[2]]);
    github.publish("acme/tool", "v2", { [names[1]]: PROGRAM });
    expect(box.refusesInstall(SOURCE)).toMatch(/no asset for .*, only: client-1.2.0-freebsd-s390x\n.*--asset/);
  });

  test("is checked against each sum, and a note says which", async () => {
    const { box, github } = await published();
    const bare = { content: PROGRAM, digest: null };
    const line = (sum) => `${WRONG}  other\n${sum} *dist/${ASSET}\n`;
    const withAssets = (assets) => github.publish("acme/tool", "v1.2.0", { [ASSET]: PROGRAM, ...assets });
    for (const [assets, flags, expected] of [
      [{ "checksums.txt": line(SUM) }, ["--sha256", SUM], "matches --sha256 and GitHub's digest and checksums.txt"],
      [{ [ASSET]: bare, [`${ASSET}.sha256`]: SUM }, [], `matches ${ASSET}.sha256`],
      [{ [ASSET]: bare }, [], `could not be checked, as the release gives no SHA-256 for it; the download's is ${SUM}`],
      [{ "other.sha256": WRONG }, [], `no SHA-256 for ${ASSET} was found in other.sha256`],
      [{ SHA256SUMS: { content: "", state: "open" } }, [], "SHA256SUMS (still being uploaded)"],
    ]) {
      withAssets(assets);
      expect(box.ok(["install", ...box.system, SOURCE, ...flags]).stderr).toContain(expected);
    }
    for (const [assets, flags, by] of [
      [{ [ASSET]: { content: PROGRAM, digest: `sha256:${WRONG}` } }, ["--sha256", SUM], "GitHub's digest"],
      [{ SHA256SUMS: line(WRONG) }, [], "SHA256SUMS"],
      [{ [`${ASSET}.sha256`]: WRONG }, [], `${ASSET}.sha256`],
      [{}, ["--sha256", WRONG], "--sha256"],
    ]) {
      withAssets(assets);
      expect(box.refusesInstall(SOURCE, ...flags)).toContain(`is ${SUM}, but ${by} says ${WRONG}`);
    }
  });

  test("that does not arrive whole, or whose sums do not, changes nothing", async () => {
    const { box, github } = await published({ [ASSET]: PROGRAM, SHA256SUMS: `${SUM}  ${ASSET}` });
    box.env.RINSTALL_DOWNLOAD_RETRIES = "0";
    for (const [name, how, expected] of [
      [ASSET, "damage", "but GitHub's digest says"],
      [ASSET, "cut", "cannot download"],
      [ASSET, 404, "the release may have just changed"],
      ["SHA256SUMS", 404, "SHA256SUMS: after a redirect"],
    ]) {
      github.failDownload(name, how);
      expect(box.refusesInstall(SOURCE)).toContain(expected);
      github.failDownload(name, false);
    }
  });
});

describe("the package", () => {
  const executable = { text: PROGRAM, mode: 0o755 };

  test("takes the repository's name where the asset has none, and the tag's version unless given one", async () => {
    const { box, github } = await published();
    const listing = (fields) => archiveOf({ "install.yml": spec(`exe: [a]${fields}`, "0.5.0"), a: executable });
    for (const [tag, assets, flags, expected] of [
      ["v2", { [HERE]: PROGRAM }, [], ["tool", "2", "bin/tool"]],
      ["v3", { [`${HERE}.tar.gz`]: archiveOf({ tl: executable }) }, [], ["tool", "3", "bin/tl"]],
      ["v4", { [`tl-0.1-${HERE}`]: PROGRAM }, [], ["tl", "4", "bin/tl"]],
      ["nightly", { [`tl-0.1-${HERE}`]: PROGRAM }, [], ["tl", "0.1", "bin/tl"]],
      ["v5", { [HERE]: PROGRAM }, ["--name", "x", "--pkg-version", "7"], ["x", "7", "bin/x"]],
      ["v6", { "tool.tgz": listing("") }, [], ["foo", "6", "bin/a"]],
      ["v7", { "tool.tgz": listing(', version: "1.1"') }, [], ["foo", "1.1", "bin/a"]],
    ]) {
      github.publish("acme/tool", tag, assets);
      box.install(SOURCE, ...flags);
      const [{ name, version }] = listed(box);
      expect([name, version, ...Object.keys(box.files())]).toEqual(expected);
      box.uninstall(name);
    }
  });

  test.skipIf(lacks("zstd"))("can be made a distribution's", async () => {
    const { box } = await published();
    box.ok(["package", SOURCE, "--format", "arch", "--description", "A tool"]);
    expect(Object.keys(box.files("project")).join()).toMatch(/^tool-1\.2\.0-/);
  });

  test("is a source wherever a URL is", async () => {
    const { box, github } = await published();
    expect(box.ok(["init", SOURCE]).stdout).toMatch(/version: "?1\.2\.0/);
    expect(box.ok(["check", SOURCE]).stderr).not.toContain("error");
    github.publish("acme/tool", "v2", {
      "listed.tgz": archiveOf({ "install.yml": spec("exe: [a]"), a: executable }),
      "image.tgz": archiveOf({ "opt/b": executable }),
    });
    box.install("--tarball", SOURCE, "--asset", "listed*");
    expect(box.files()).toEqual({ "bin/a": PROGRAM });
    box.install("--staged", SOURCE, "--asset", "image*", "--name", "b", "--destdir", box.path("root"));
    expect(box.files("root")).toEqual({ "opt/b": PROGRAM });
    expect((await loadProject(SOURCE, { env: box.env, asset: "listed*" })).packages).toEqual(["foo"]);
  });

  test("stops loading when the caller aborts", async () => {
    const { box, github } = await published();
    github.delay(60_000);
    const controller = new AbortController();
    const loading = loadProject(SOURCE, { env: box.env, signal: controller.signal });
    await until(() => github.requests().length > 0);
    controller.abort();
    await expect(loading).rejects.toMatchObject({ code: "interrupted" });
  });
});
