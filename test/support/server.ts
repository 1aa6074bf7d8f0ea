import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import * as net from "node:net";
import { onTestFinished } from "vitest";

async function listen(server, scheme) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const host = `127.0.0.1:${server.address().port}`;
  return { server, host, url: `${scheme}://${host}` };
}

/** A server on loopback that lasts for one test, and lists its `requests`. With a certificate it speaks https. */
export async function serve(answer, certificate) {
  const requests = [];
  const server = certificate ? https.createServer(certificate) : http.createServer();
  server.on("request", (request, response) => {
    requests.push(request);
    answer(request, response);
  });
  return { ...(await listen(server, certificate ? "https" : "http")), requests };
}

/** Answers anything with exactly these bytes. Unless told to `hangUp`, it then stays silent. */
export function serveRaw(bytes, { hangUp = false } = {}) {
  const server = net.createServer((socket) => socket.once("data", () => socket[hangUp ? "end" : "write"](bytes)));
  return listen(server, "http");
}

/** A proxy that leads to `origin` alone, whatever it is asked for. With a `refusal`, it answers a CONNECT with that. */
export async function serveProxy(origin, { refusal, certificate } = {}) {
  const { port } = origin.server.address();
  const proxy = await serve((request, response) => {
    const { pathname, search } = new URL(request.url);
    http.get({ host: "127.0.0.1", port, path: pathname + search, agent: false }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
  }, certificate);
  proxy.server.on("connect", (request, socket) => {
    proxy.requests.push(request);
    if (refusal) return socket.end(`HTTP/1.1 ${refusal}\r\n\r\n`);
    const onward = net.connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    onward.on("error", () => socket.destroy());
    socket.on("close", () => onward.destroy());
    socket.pipe(onward).pipe(socket);
  });
  return proxy;
}

/** Needs openssl. A command trusts the certificate when NODE_EXTRA_CA_CERTS is its `path`. */
export function makeCertificate(box, names = "IP:127.0.0.1") {
  const [key, path] = [box.path("key.pem"), box.path("certificate.pem")];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test";
  execFileSync("openssl", [...request.split(" "), "-addext", `subjectAltName=${names}`, "-keyout", key, "-out", path], {
    stdio: "pipe",
  });
  return { key: readFileSync(key), cert: readFileSync(path), path };
}
