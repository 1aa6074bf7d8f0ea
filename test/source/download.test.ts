import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { inspect } from "node:util";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { ask } from "../../src/source/download/ask.js";
import { download } from "../../src/source/download/download.js";
import { fileNameOf } from "../../src/source/download/file-name.js";
import { proxyFor } from "../../src/source/download/proxy.js";
import { retryAfterOf } from "../../src/source/download/retries.js";
import { Sandbox, until } from "../support/sandbox.js";
import { makeCertificate, serve, serveProxy, serveRaw } from "../support/server.js";
import { cannotMount, lacks, PRIVATE_MOUNTS } from "../support/tools.js";

const PROGRAM = "#!/bin/sh\necho hello\n";
const OK = "HTTP/1.1 200 OK\r\n";
const HALF = `${OK}Content-Length: 10\r\n\r\n12345`;
const QUICK = { RINSTALL_DOWNLOAD_TIMEOUT: "0.2" };
const ONCE = { RINSTALL_DOWNLOAD_RETRIES: "0" };

const sumOf = (bytes) => createHash("sha256").update(bytes).digest("hex");
const basic = (pair) => `Basic ${btoa(pair)}`;
const withSecrets = (url) => `${url.replace("//", "//SECRET:SECRET%40@")}/tool?token=SECRET#SECRET`;
const sending = (bytes) => (_, response) => response.end(bytes);
const redirecting = (location) => (_, response) => response.writeHead(302, { location }).end();
const encoded =
  (encoding, bytes, status = 200) =>
  (_, response) =>
    response.writeHead(status, { "content-encoding": encoding }).end(bytes);

async function fetched(url, { env, ...options } = {}) {
  const result = await download(url, { env: { TMPDIR: new Sandbox().home, ...ONCE, ...env }, ...options });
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

  const [PLAIN, PACKED] = [Buffer.from(PROGRAM), gzipSync(PROGRAM)];
  test.each([
    ["tool.tgz", "gzip", gzipSync(PACKED), PACKED],
    ["tool.tar.gz", "gzip", PACKED, PACKED],
    ["tool.tar.gz", "x-gzip, GZIP", gzipSync(PACKED), PACKED],
    ["tool.tar.gz", "br", brotliCompressSync(PACKED), PACKED],
    ["tool", "gzip", PACKED, PLAIN],
    ["tool", "deflate, gzip", gzipSync(deflateSync(PLAIN)), PLAIN],
    ["tool", "gzip", PLAIN, PLAIN],
    ["tool", "UTF-8", PLAIN, PLAIN],
  ])("gives %s as published, with the Content-Encoding %s (%#)", async (name, encoding, sent, published) => {
    const { url } = await serve(encoded(encoding, sent));
    expect(await fetched(`${url}/${name}`)).toMatchObject({ bytes: published, sha256: sumOf(published) });
  });

  test.skipIf(lacks("zstd"))("decodes the Content-Encoding zstd", async () => {
    const { url } = await serve(encoded("zstd", execFileSync("zstd", { input: PACKED })));
    expect((await fetched(`${url}/tool.tgz`)).bytes).toEqual(PACKED);
  });

  test("lets the expected sum say that a Content-Encoding is the file's own", async () => {
    const { url } = await serve(encoded("gzip", PACKED));
    expect((await fetched(url, { expectedSumOf: () => sumOf(PACKED) })).bytes).toEqual(PACKED);
  });

  test("sends credentials and headers until a redirect leaves their origin", async () => {
    const other = await serve((request, response) => redirecting(`${first.url}/back`)(request, response));
    const first = await serve((request, response) => {
      const location = request.url === "/next" ? `${other.url}/away?signed` : "next";
      (request.url === "/back" ? sending(PROGRAM) : redirecting(location))(request, response);
    });
    await fetched(withSecrets(first.url), { headers: { Accept: "SECRET" } });
    const requests = [...first.requests, ...other.requests];
    expect(requests.map(({ url, headers }) => [url, headers.authorization, headers.accept])).toEqual([
      ["/tool?token=SECRET", basic("SECRET:SECRET@"), "SECRET"],
      ["/next", basic("SECRET:SECRET@"), "SECRET"],
      ["/back", undefined, "*/*"],
      ["/away?signed", undefined, "*/*"],
    ]);
    const { message } = await failureOf(first.url, { headers: { authorization: "SECRET\n" } });
    expect(message).toContain("the authorization header holds a character");
  });

  test.each([
    ["/b\xc3\xbccher?\xc3\xa9", "/b%C3%BCcher?%C3%A9"],
    ["/b\xfccher a%20b", "/b%FCcher%20a%20b"],
  ])("keeps the bytes of the Location %s", async (location, path) => {
    const { url, requests } = await serve((request, response) =>
      (request.url === "/" ? redirecting(location) : sending(PROGRAM))(request, response),
    );
    await fetched(url);
    expect(requests[1].url).toBe(path);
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
    ["in the handshake behind a proxy", `${OK}\r\n`, (url) => [url.replace("http", "https"), { HTTPS_PROXY: url }]],
    ["before the headers", "", (url) => [url]],
    ["in the body", HALF, (url) => [url]],
    ["in a body of no declared length", `${OK}\r\n12345`, (url) => [url]],
  ])("gives up when stalled %s", async (_, answer, plan) => {
    const [url, env] = plan((await serveRaw(answer)).url);
    const error = await failureOf(withSecrets(url), { env: { ...QUICK, ...env } });
    expect(error.message).toContain("it stalled for 0.2 s");
    expect(error.hint).toContain("RINSTALL_DOWNLOAD_TIMEOUT");
  });

  test("says that a proxy hung up on its tunnel", async () => {
    const { url } = await serveRaw(`${OK}\r\n`, { hangUp: true });
    const { message } = await failureOf(url.replace("http", "https"), { env: { ...ONCE, HTTPS_PROXY: url } });
    expect(message).toContain(`closed early (ECONNRESET), by way of the proxy ${url}`);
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

  test("refuses a declared size beyond the limit", async () => {
    const { url } = await serveRaw(`${OK}Content-Length: ${2 ** 32 + 1}\r\n\r\n`);
    expect(await failureOf(url)).toMatchObject({ code: "limit-exceeded", message: expect.stringContaining("4 GiB") });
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
    [undefined, { ALL_PROXY: "socks5h://SECRET@127.0.0.1" }, "ALL_PROXY is not the URL"],
    [undefined, { RINSTALL_DOWNLOAD_RETRIES: "-1" }, "must be a whole number"],
    [undefined, { RINSTALL_DOWNLOAD_TIMEOUT: "1m" }, "must be a number of seconds"],
  ])("refuses %s with %j", async (url, env, reason) => {
    const server = await serve(sending(PROGRAM));
    expect((await failureOf(url ?? server.url, { env })).message).toContain(reason);
    expect(server.requests).toEqual([]);
  });

  test("names a temporary directory that it cannot write in", async () => {
    const error = await failureOf((await serve(sending(PROGRAM))).url, { env: { TMPDIR: "/dev/null/tmp" } });
    expect(error.message).toContain("cannot write in the temporary directory /dev/null/tmp");
  });

  test.each(["http_proxy", "ALL_PROXY"])("asks the %s for plain http, with the proxy's credentials", async (name) => {
    const origin = await serve(sending(PROGRAM));
    const proxy = await serveProxy(origin);
    const result = await fetched(`${origin.url}/tool`, { env: { [name]: `me:word@${proxy.host}` } });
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

describe("retries", () => {
  const USUAL = { env: { RINSTALL_DOWNLOAD_RETRIES: undefined } };
  const refusing = (status, wait) => (_, response) => response.writeHead(status, wait && { "retry-after": wait }).end();
  function serveInTurn(...answers) {
    return serve((request, response) => (answers.shift() ?? sending(PROGRAM))(request, response));
  }

  test.each([
    ...[403, 408, 429, 500, 503].map((status) => [status, refusing(status, "0")]),
    ["a reset", ({ socket }) => socket.resetAndDestroy()],
    ["a short body", ({ socket }) => socket.end(HALF)],
  ])("get past %s", async (_, answer) => {
    const { url, requests } = await serveInTurn(answer);
    expect(await fetched(url, USUAL)).toMatchObject({ bytes: Buffer.from(PROGRAM), sha256: sumOf(PROGRAM) });
    expect(requests).toHaveLength(2);
  });

  test.each([
    [403, undefined, 1, "check the credentials"],
    [404, "0", 1, "check the URL"],
    [501, "0", 1, "another way"],
    [503, "0", 4, "try again later"],
    [429, "61", 1, "try again in 61 s"],
  ])("end on %i with Retry-After %s, after %i requests", async (status, wait, count, hint) => {
    const { url, requests } = await serve(refusing(status, wait));
    const error = await failureOf(withSecrets(url), USUAL);
    expect([error.hint, requests.length]).toEqual([expect.stringContaining(hint), count]);
    expect(error.message.endsWith("on the last of 4 attempts")).toBe(count === 4);
  });

  test("are interrupted while they wait", async () => {
    const controller = new AbortController();
    const { url, requests } = await serve((request, response) => {
      refusing(503, "59")(request, response);
      setTimeout(() => controller.abort("SIGINT"), 100);
    });
    const error = await failureOf(url, { ...USUAL, signal: controller.signal });
    expect([error.code, error.cause, requests.length]).toEqual(["interrupted", "SIGINT", 1]);
  });

  test.each([403, 429])("leave a %i to the caller who asks for that", async (status) => {
    const { url } = await serveInTurn(refusing(503, "0"), refusing(status, "0"));
    expect((await ask(url, { env: {}, waitsOnRateLimit: false })).status).toBe(status);
  });

  test.each([
    ["7", 7],
    ["Sun, 06 Nov 1994 08:49:37 GMT", 7],
    ["Sunday, 06-Nov-94 08:49:37 GMT", 7],
    ["Sun Nov  6 08:49:37 1994", 7],
    ["Sat, 05 Nov 1994 08:49:37 GMT", 0],
    ["-1", undefined],
    ["soon", undefined],
  ])("read Retry-After: %s as %s seconds", (text, seconds) => {
    expect(retryAfterOf({ "retry-after": text, date: "Sun, 06 Nov 1994 08:49:30 GMT" })).toBe(seconds);
  });
});

describe("ask", () => {
  test("gives a 404 as an answer, decoded, with its headers and the last URL", async () => {
    const { url } = await serve((request, response) =>
      (request.url.startsWith("/tool") ? redirecting("/new?SECRET") : encoded("gzip", gzipSync("gone"), 404))(
        request,
        response,
      ),
    );
    expect(await ask(withSecrets(url), { env: {} })).toEqual({
      status: 404,
      headers: expect.objectContaining({ "content-encoding": "gzip" }),
      url: `${url}/new`,
      body: Buffer.from("gone"),
    });
  });

  test.each([
    ["answered 500", (_, response) => response.writeHead(500).end()],
    ["limit of 32 MiB", (_, response) => response.write(Buffer.alloc(2 ** 25 + 1))],
    ["limit of 32 MiB", encoded("gzip", gzipSync(Buffer.alloc(2 ** 25 + 1)))],
    ["its Content-Encoding is gzip", encoded("gzip", "plain")],
  ])("fails with %s", async (reason, answer) => {
    await expect(ask((await serve(answer)).url, { env: ONCE })).rejects.toThrow(reason);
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
  ["/", "/", 'filename="b\xc3\xbccher.zip"', "bücher.zip"],
  ["/", "/", 'attachment; filename="C:\\out\\tool.zip"', "tool.zip"],
])("%s, redirected to %s with %s, is called %s", (given, last, disposition, name) => {
  expect(fileNameOf(new URL(given, "http://localhost"), new URL(last, "http://localhost"), disposition)).toBe(name);
});

describe("install URL", () => {
  const SUM = ["--sha256", sumOf(PROGRAM)];
  const sandbox = () => new Sandbox().write({ "tmp/": "" });

  function start(box, url, { flags = SUM, env, ...options } = {}) {
    const words = ["install", withSecrets(url), ...flags, ...box.system, "-y", "--no-sync"];
    return box.start(words, {
      env: { TMPDIR: box.path("tmp"), RINSTALL_DEBUG: "1", DEBUG: "*", ...ONCE, ...env },
      ...options,
    });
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

  test("finds the sum in a file, by the download's name", async () => {
    const box = sandbox().write({ SUMS: `${sumOf("x")}  other\n${sumOf(PROGRAM)} *dist/tool\n` });
    await installs(box, (await serve(sending(PROGRAM))).url, { flags: ["--sha256", box.path("SUMS")] });
  });

  test("ends when a proxy never answers", async () => {
    const { url } = await serveRaw("");
    const env = { ...QUICK, HTTPS_PROXY: url };
    expect(await refuses(sandbox(), url.replace("http", "https"), { env })).toContain("it stalled");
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

    test.each(["SSL_CERT_FILE", "SSL_CERT_DIR"])("trusts what %s names, for a proxy too", async (name) => {
      const { box, certificate, origin } = await secure(sending(PROGRAM));
      const broken = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
      box.write({ "store/0123abcd.0": `${broken}${certificate.cert}`.replaceAll("\n", "\r\n") });
      const path =
        name === "SSL_CERT_DIR" ? `${box.path("absent")}:${box.path("store")}` : box.path("store/0123abcd.0");
      const HTTPS_PROXY = (await serveProxy(origin, { certificate })).url;
      await installs(box, origin.url, { env: { [name]: path, HTTPS_PROXY } });
    });

    test.skipIf(cannotMount() || lacks("/etc/ssl/certs")).for([
      ["ca-certificates.crt", installs],
      ["0123abcd.0", installs],
      ["some-server.pem", refuses],
    ])("takes %s in the machine's store as OpenSSL does", async ([name, outcome]) => {
      const { box, certificate, origin } = await secure(sending(PROGRAM));
      box.write({ [`store/${name}`]: String(certificate.cert) });
      const through = [...PRIVATE_MOUNTS, "sh", "-c", 'mount --bind "$0" /etc/ssl/certs && "$@"', box.path("store")];
      await outcome(box, origin.url, { through });
    });

    test.each([false, true])("keeps one connection for several requests; by a proxy: %s", async (isProxied) => {
      const { env, origin } = await secure((request, response) =>
        (request.url === "/old" ? redirecting("/new") : sending(PROGRAM))(request, response),
      );
      if (isProxied) env.HTTPS_PROXY = (await serveProxy(origin)).url;
      await ask(`${origin.url}/old`, { env });
      await fetched(`${origin.url}/old`, { env });
      await ask(origin.url, { env });
      expect([origin.requests.length, new Set(origin.requests.map(({ socket }) => socket)).size]).toEqual([5, 1]);
      const { HTTPS_PROXY } = env;
      await expect(ask(origin.url, { env: { HTTPS_PROXY } })).rejects.toThrow("certificate is not trusted");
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

    test("tunnels to a server that answers the handshake before the command goes on", async () => {
      const { box, env, origin } = await secure(sending(PROGRAM));
      box.write({
        "dawdle.cjs": `const tls = require("tls"), { connect } = tls;
          const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
          tls.connect = (options) => [connect(options).on("secureConnect", dawdle), dawdle()][0];`,
      });
      const HTTPS_PROXY = (await serveProxy(origin)).url;
      await installs(box, origin.url, { env: { ...env, HTTPS_PROXY, NODE_OPTIONS: "--require ../dawdle.cjs" } });
    });

    test("checks the certificate against the URL's host, not the proxy's", async () => {
      const { box, env, origin } = await secure(sending(PROGRAM), "DNS:localhost");
      const HTTPS_PROXY = (await serveProxy(origin)).url.replace("127.0.0.1", "localhost");
      expect(await refuses(box, origin.url, { env: { ...env, HTTPS_PROXY } })).toContain("certificate is not trusted");
    });
  });
});
