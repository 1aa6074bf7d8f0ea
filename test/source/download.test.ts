import { createHash, randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { Readable } from "node:stream";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { bodyOf } from "../../src/source/download/body.js";
import { download } from "../../src/source/download/download.js";
import { fileNameOf } from "../../src/source/download/file-name.js";
import { proxyFor } from "../../src/source/download/proxy.js";
import { Sandbox, until } from "../support/sandbox.js";
import { makeCertificate, serve, serveProxy, serveRaw } from "../support/server.js";
import { cannotMount, lacks, PRIVATE_MOUNTS } from "../support/tools.js";

const PROGRAM = "#!/bin/sh\necho hello\n";
const OK = "HTTP/1.1 200 OK\r\n";
const HALF = `${OK}Content-Length: 10\r\n\r\n12345`;
const QUICK = { RINSTALL_DOWNLOAD_TIMEOUT: "0.2" };

const sumOf = (bytes) => createHash("sha256").update(bytes).digest("hex");
const basic = (pair) => `Basic ${btoa(pair)}`;
const withSecrets = (url) => `${url.replace("//", "//SECRET:SECRET%40@")}/tool?token=SECRET#SECRET`;
const sending = (bytes) => (_, response) => response.end(bytes);
const redirecting = (location) => (_, response) => response.writeHead(302, { location }).end();

async function fetched(url, { env, ...options } = {}) {
  const result = await download(url, { env: { TMPDIR: new Sandbox().home, ...env }, ...options });
  onTestFinished(() => fs.closeSync(result.fd));
  const bytes = Buffer.alloc(fs.fstatSync(result.fd).size);
  fs.readSync(result.fd, bytes, { position: 0 });
  return { ...result, bytes };
}

async function failureOf(url, options) {
  const error = await fetched(url, options).then(
    () => expect.unreachable(),
    (thrown) => thrown,
  );
  expect(inspect(error, { depth: null })).not.toContain("SECRET");
  return error;
}

describe("download", () => {
  test("gives the bytes, their sum and progress, in a private file without a name", async () => {
    const bytes = randomBytes(300_000);
    const { url } = await serve(sending(bytes));
    const progress = [];
    const result = await fetched(withSecrets(url), { onProgress: (...step) => progress.push(step) });
    expect(result).toMatchObject({ sha256: sumOf(bytes), url: `${url}/tool`, fileName: "tool" });
    expect(result.bytes.equals(bytes)).toBe(true);
    expect(fs.fstatSync(result.fd)).toMatchObject({ nlink: 0, mode: 0o100600 });
    expect(progress[0]).toEqual([0, 300_000]);
    expect(progress.at(-1)).toEqual([300_000, 300_000]);
  });

  test("leaves a Content-Encoding alone", async () => {
    const packed = gzipSync(PROGRAM);
    const { url } = await serve((_, response) => response.writeHead(200, { "content-encoding": "gzip" }).end(packed));
    expect(await fetched(url)).toMatchObject({ bytes: packed, sha256: sumOf(packed) });
  });

  test("sends credentials with the first request only", async () => {
    const other = await serve(sending(PROGRAM));
    const first = await serve((request, response) =>
      redirecting(request.url === "/next" ? `${other.url}/last?signed` : "next")(request, response),
    );
    await fetched(withSecrets(first.url));
    expect([...first.requests, ...other.requests].map(({ url, headers }) => [url, headers.authorization])).toEqual([
      ["/tool?token=SECRET", basic("SECRET:SECRET@")],
      ["/next", undefined],
      ["/last?signed", undefined],
    ]);
  });

  test("follows ten redirects and no more", async () => {
    const { url } = await serve((request, response) => {
      const left = Number(request.url.slice(1));
      (left ? redirecting(`/${left - 1}`) : sending(PROGRAM))(request, response);
    });
    expect((await fetched(`${url}/10`)).sha256).toBe(sumOf(PROGRAM));
    expect((await failureOf(`${url}/11`)).message).toContain("redirects more than 10 times");
  });

  test.each([
    ["the server answered 404 Not Found", "HTTP/1.1 404 SECRET\r\n\r\n"],
    ["the server answered 401 Unauthorized", "HTTP/1.1 401 No\r\n\r\n"],
    ["the server answered 206 Partial Content", "HTTP/1.1 206 Part\r\n\r\n"],
    ["it redirects to something that is no https or http URL", "HTTP/1.1 302 Go\r\nLocation: data:,SECRET\r\n\r\n"],
    ["it redirects to something that is no https or http URL", "HTTP/1.1 302 Go\r\n\r\n"],
    ["it was cut off after 5 of 10 bytes", HALF],
    ["it was cut off after 2 bytes", `${OK}Transfer-Encoding: chunked\r\n\r\n2\r\n12\r\n`],
    ["the server sent more than it declared", `${OK}Content-Length: 2\r\n\r\n12SECRET`],
    ["the server sent more than it declared", `${OK}Connection: close\r\nContent-Length: 2\r\n\r\n12SECRET`],
    ["the answer is not valid HTTP (HPE_INVALID_CONSTANT)", "SECRET\r\n"],
    ["the connection was closed early (ECONNRESET)", ""],
    ["the connection was closed early (ECONNRESET)", "HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n"],
  ])("says that %s: %j", async (reason, answer) => {
    const { url } = await serveRaw(answer, { hangUp: true });
    expect(await failureOf(withSecrets(url))).toMatchObject({
      code: "download-failed",
      message: `cannot download ${url}/tool: ${reason}`,
    });
  });

  test.each([
    ["in the TLS handshake", "", (url) => [url.replace("http", "https")]],
    ["at the proxy", "", (url) => [url.replace("http", "https"), { HTTPS_PROXY: url }]],
    ["before the headers", "", (url) => [url]],
    ["in the body", HALF, (url) => [url]],
    ["in a body of no declared length", `${OK}\r\n12345`, (url) => [url]],
  ])("gives up when stalled %s", async (_, answer, plan) => {
    const [url, env] = plan((await serveRaw(answer)).url);
    const error = await failureOf(withSecrets(url), { env: { ...QUICK, ...env } });
    expect(error.message).toContain("it stalled for 0.2 s");
    expect(error.hint).toContain("RINSTALL_DOWNLOAD_TIMEOUT");
  });

  test("does not take a reset for the end of a body of no declared length", async () => {
    const { url, requests } = await serve(({ socket }) => socket.write(`${OK}\r\n12345`));
    const onProgress = (received) => received && requests[0].socket.resetAndDestroy();
    expect((await failureOf(url, { onProgress })).message).toContain("closed early");
  });

  test("names the host that failed after a redirect", async () => {
    const other = await serveRaw("", { hangUp: true });
    const { url } = await serve(redirecting(`${other.url}/SECRET`));
    expect((await failureOf(url)).message).toContain(`after a redirect to ${other.url}, the connection was closed`);
  });

  test("refuses a declared or an actual size beyond the limit", async () => {
    const { url } = await serveRaw(`${OK}Content-Length: ${2 ** 32 + 1}\r\n\r\n`);
    expect(await failureOf(url)).toMatchObject({ code: "limit-exceeded", message: expect.stringContaining("4 GiB") });
    const endless = Object.assign(Readable.from(Array(4097).fill(Buffer.alloc(2 ** 20))), { headers: {} });
    await expect(Readable.from(bodyOf(endless)).toArray()).rejects.toMatchObject({ code: "limit-exceeded" });
  });

  test("is interrupted by its signal, before it starts or midway", async () => {
    const { url } = await serveRaw(HALF);
    const interrupted = { code: "interrupted", cause: "SIGINT" };
    expect(await failureOf(url, { signal: AbortSignal.abort("SIGINT") })).toMatchObject(interrupted);
    const controller = new AbortController();
    const onProgress = (received) => received && controller.abort("SIGINT");
    expect(await failureOf(url, { signal: controller.signal, onProgress })).toMatchObject(interrupted);
  });

  test.each([
    ["http://SECRET:SEC/RET@127.0.0.1/x", {}, "the URL is malformed"],
    ["ftp://SECRET@127.0.0.1/x", {}, "neither https nor http"],
    [undefined, { HTTP_PROXY: "socks5://SECRET@127.0.0.1" }, "HTTP_PROXY is not the URL"],
    [undefined, { TMPDIR: "/dev/null/tmp" }, "cannot write in the temporary directory /dev/null/tmp"],
    [undefined, { RINSTALL_DOWNLOAD_TIMEOUT: "1m" }, "must be a number of seconds"],
  ])("refuses %s with %j", async (url, env, reason) => {
    const server = await serve(sending(PROGRAM));
    expect((await failureOf(url ?? server.url, { env })).message).toContain(reason);
    expect(server.requests).toEqual([]);
  });

  test("asks a proxy for plain http, with the proxy's credentials", async () => {
    const origin = await serve(sending(PROGRAM));
    const proxy = await serveProxy(origin);
    const result = await fetched(`${origin.url}/tool`, { env: { http_proxy: `me:word@${proxy.host}` } });
    expect(result.sha256).toBe(sumOf(PROGRAM));
    expect(proxy.requests.map(({ url, headers }) => [url, headers.host, headers["proxy-authorization"]])).toEqual([
      [`${origin.url}/tool`, origin.host, basic("me:word")],
    ]);
  });

  test.each(["407 Proxy Authentication Required", "302 Found"])("blames the proxy for its %s", async (status) => {
    const origin = await serve(sending(PROGRAM));
    const proxy = await serveProxy(origin, { refusal: `${status}\r\nLocation: https://${origin.host}/other` });
    const error = await failureOf(`https://${origin.host}`, { env: { HTTPS_PROXY: withSecrets(proxy.url) } });
    expect(error.message).toContain(`the proxy ${proxy.url} answered ${status}`);
  });
});

test.each([
  ["*", "localhost", true],
  ["other, LOCALHOST", "localhost", true],
  [".localhost", "a.localhost", true],
  ["*.localhost", "a.localhost", true],
  ["host", "localhost", false],
  ["localhost:443", "localhost", true],
  ["localhost:443", "localhost:8443", false],
  ["0.0.1", "127.0.0.1", false],
  ["127.0.0.0/8", "127.0.0.1", true],
  ["127.0.1.0/24,127.0.0.0/99", "127.0.0.1", false],
  ["::1", "[::1]", true],
  ["[::1]:443", "[::1]", true],
])("NO_PROXY=%s exempts %s: %s", (NO_PROXY, host, isExempt) => {
  const proxy = proxyFor(new URL(`https://${host}`), { HTTPS_PROXY: "localhost:1", NO_PROXY });
  expect(proxy?.origin).toBe(isExempt ? undefined : "http://localhost:1");
});

test.each([
  ["/v1/my%20tool.zip", "/other.zip", 'attachment; filename="else.zip"', "my tool.zip"],
  ["/a%2F..%2Fb%1B%zz", "/", undefined, "b%zz"],
  ["/latest", "/tool-2.tgz", undefined, "tool-2.tgz"],
  ["/assets/123", "/blob", 'attachment; filename="../../tool.zip"', "tool.zip"],
  ["/get.php", "/", "attachment; filename=x.zip; filename*=UTF-8''%C3%A9.zip", "é.zip"],
  ["/", "/", 'attachment; filename=".."', "download"],
  ["/", "/", "filename=tool.zip", "tool.zip"],
  ["/", "/", 'attachment; filename="C:\\out\\tool.zip"', "tool.zip"],
])("%s, redirected to %s with %s, is called %s", (given, last, disposition, name) => {
  expect(fileNameOf(new URL(given, "http://localhost"), new URL(last, "http://localhost"), disposition)).toBe(name);
});

describe("install URL", () => {
  const SUM = ["--sha256", sumOf(PROGRAM)];
  const sandbox = () => new Sandbox().write({ "tmp/": "" });

  function start(box, url, { flags = SUM, env, ...options } = {}) {
    const words = ["install", withSecrets(url), ...flags, ...box.system, "-y", "--no-sync"];
    return box.start(words, { env: { TMPDIR: box.path("tmp"), RINSTALL_DEBUG: "1", DEBUG: "*", ...env }, ...options });
  }

  async function installs(box, url, options) {
    const { status, stdout, stderr } = await start(box, url, options).done;
    expect(status, stderr).toBe(0);
    expect(box.read("prefix/bin/tool")).toBe(PROGRAM);
    expect(box.tree("tmp")).toEqual({});
    expect(stdout + stderr + JSON.stringify(box.tree("."))).not.toContain("SECRET");
    return stdout + stderr;
  }

  async function refuses(box, url, options) {
    const before = box.tree(".");
    const { status, stdout, stderr } = await start(box, url, options).done;
    expect(status, stderr).toBe(1);
    expect(box.tree(".")).toEqual(before);
    expect(stdout + stderr).not.toContain("SECRET");
    return stderr;
  }

  test("installs over plain http with the right sum", async () => {
    await installs(sandbox(), (await serve(sending(PROGRAM))).url);
  });

  test.each([
    ["a wrong checksum", `${OK}Content-Length: 1\r\n\r\nx`, true, `is ${sumOf("x")}, not ${sumOf(PROGRAM)}`],
    ["a stalled server", HALF, false, "it stalled"],
    ["a short body", HALF, true, "cut off after 5 of 10 bytes"],
    ["a long body", `${HALF}67890 and more`, false, "sent more than it declared"],
  ])("%s changes nothing", async (_, answer, hangUp, reason) => {
    const { url } = await serveRaw(answer, { hangUp });
    expect(await refuses(sandbox(), url, { env: reason === "it stalled" ? QUICK : {} })).toContain(reason);
  });

  test.each([
    ["SIGINT", /interrupted; nothing was changed/],
    ["SIGKILL", /^$/],
  ])("%s midway leaves nothing", async (signal, said) => {
    const box = sandbox();
    const before = box.tree(".");
    let isMidway = false;
    // More than the sockets buffer, so the command has stored some by the time that it is all sent.
    const { url } = await serve((_, response) =>
      response.write(Buffer.alloc(2 ** 25), () => {
        isMidway = true;
      }),
    );
    const { child, done } = start(box, url);
    await until(() => isMidway);
    child.kill(signal);
    const result = await done;
    expect(result.signal ?? result.status).toBeOneOf([signal, 130]);
    expect(result.stderr).toMatch(said);
    expect(box.tree(".")).toEqual(before);
  });

  test.skipIf(cannotMount())("a full temporary directory is named", async () => {
    const { url } = await serve(sending(Buffer.alloc(2 ** 20)));
    const through = [...PRIVATE_MOUNTS, "sh", "-c", 'mount -t tmpfs -o size=64k none "$TMPDIR" && "$@"', "sh"];
    expect(await refuses(sandbox(), url, { through })).toMatch(/temporary directory .*tmp: no space left.*set TMPDIR/s);
  });

  describe.skipIf(lacks("openssl"))("over https", () => {
    async function secure(answer, names) {
      const box = sandbox();
      const certificate = makeCertificate(box, names);
      const env = { NODE_EXTRA_CA_CERTS: certificate.path };
      return { box, certificate, env, origin: await serve(answer, certificate) };
    }

    test("needs a trusted certificate, and prints the sum", async () => {
      const { box, env, origin } = await secure(sending(PROGRAM));
      expect(await refuses(box, origin.url)).toMatch(/certificate is not trusted.*NODE_EXTRA_CA_CERTS/s);
      expect(await installs(box, origin.url, { env, flags: [] })).toContain(sumOf(PROGRAM));
    });

    test("follows no redirect to http", async () => {
      const plain = await serve(sending(PROGRAM));
      const { box, env, origin } = await secure(redirecting(`${plain.url}/?SECRET`));
      expect(await refuses(box, origin.url, { env })).toContain("redirects from https to plain http");
      expect(plain.requests).toEqual([]);
    });

    test.each(["http", "https"])("tunnels through an %s proxy, and each gets only its credentials", async (scheme) => {
      const { box, certificate, env, origin } = await secure(sending(PROGRAM));
      const proxy = await serveProxy(origin, scheme === "https" ? { certificate } : {});
      await installs(box, origin.url, { env: { ...env, https_proxy: `${scheme}://me:SECRET@${proxy.host}` } });
      const credentialsOf = ({ headers }) => [headers.authorization, headers["proxy-authorization"]];
      expect(proxy.requests.map(credentialsOf)).toEqual([[undefined, basic("me:SECRET")]]);
      expect(origin.requests.map(credentialsOf)).toEqual([[basic("SECRET:SECRET@"), undefined]]);
    });

    test("checks the certificate against the URL's host, not the proxy's", async () => {
      const { box, env, origin } = await secure(sending(PROGRAM), "DNS:localhost");
      const HTTPS_PROXY = (await serveProxy(origin)).url.replace("127.0.0.1", "localhost");
      expect(await refuses(box, origin.url, { env: { ...env, HTTPS_PROXY } })).toContain("certificate is not trusted");
    });
  });
});
