// The process behind github.ts. As on GitHub, the assets' bytes come from another origin.
import { once } from "node:events";
import { appendFileSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const directory = process.argv[2];
const read = (name) => readFileSync(join(directory, name));
const refusal = (status, message) => ({ status, body: { message, status: String(status) } });
const redirect = (status, location) => ({ status, headers: { location }, body: "" });
const NOT_FOUND = refusal(404, "Not Found");

async function listen(kindOf, answerTo) {
  const server = createServer({ key: read("key.pem"), cert: read("cert.pem") }, async (request, response) => {
    const { url: path, headers } = request;
    appendFileSync(join(directory, "requests"), `${JSON.stringify({ kind: kindOf(path), path, headers })}\n`);
    const state = JSON.parse(read("state.json"));
    if (state.delay) await sleep(state.delay);
    const answer =
      state.answers.find(({ part }) => path.includes(part)) ?? answerTo(new URL(path, web), headers, state);
    const { status = 200, body = "", failure } = answer;
    const isJson = typeof body !== "string" && !Buffer.isBuffer(body);
    const bytes = Buffer.from(isJson ? JSON.stringify(body) : body);
    const type = isJson ? "application/json; charset=utf-8" : "application/octet-stream";
    response.writeHead(status, { "content-type": type, "content-length": bytes.length, ...answer.headers });
    if (failure === "cut" || failure === "stall")
      response.write(bytes.subarray(0, bytes.length >> 1), () => failure === "cut" && response.destroy());
    else response.end(failure === "damage" ? bytes.reverse() : bytes);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `https://127.0.0.1:${server.address().port}`;
}

function answerOfStorage({ pathname, searchParams }, _, { failures }) {
  const failure = failures[searchParams.get("name")];
  if (typeof failure === "number") return { status: failure };
  return /^\/[0-9a-f]{64}$/.test(pathname) ? { body: read(pathname), failure } : NOT_FOUND;
}

function toStorage(asset) {
  return asset ? redirect(302, `${storage}/${asset.sum}?name=${encodeURIComponent(asset.name)}`) : NOT_FOUND;
}

function answerOfWeb(url, headers, state) {
  if (url.pathname.startsWith("/api/v3/")) return answerOfApi(url, headers, state);
  const [, name, tag, file] = /^\/([^/]+\/[^/]+)\/releases\/download\/(.+)\/([^/]+)$/.exec(url.pathname) ?? [];
  const repository = state.repositories[name];
  if (!repository || repository.isPrivate) return { status: 404, body: "<html>Not Found</html>" };
  const release = repository.releases.find((each) => each.tag === decodeURIComponent(tag));
  return toStorage(release?.assets.find((asset) => asset.name === decodeURIComponent(file)));
}

function answerOfApi({ pathname, search, searchParams }, { authorization, accept }, { repositories, renamed, token }) {
  if (authorization && authorization !== `Bearer ${token}`) return refusal(401, "Bad credentials");
  const [, asked, id, rest] =
    /^\/api\/v3\/(?:repos\/([^/]+\/[^/]+)|repositories\/(\d+))\/releases(.*)$/.exec(pathname) ?? [];
  if (renamed[asked]) return redirect(301, `${api}/repositories/${renamed[asked]}/releases${rest}${search}`);
  const [name, repository] =
    Object.entries(repositories).find(([key, each]) => key.toLowerCase() === asked?.toLowerCase() || each.id === +id) ??
    [];
  if (!repository || (repository.isPrivate && !authorization)) return NOT_FOUND;
  const releases = repository.releases.map((release) => releaseJson(name, release));
  const published = releases.filter(({ draft }) => !draft);
  const one = (body) => (body ? { body } : NOT_FOUND);
  if (rest === "/latest") return one(published.find(({ prerelease }) => !prerelease));
  if (rest.startsWith("/tags/"))
    return one(published.find((each) => each.tag_name === decodeURIComponent(rest.slice(6))));
  if (rest.startsWith("/assets/")) {
    const among = (list) => list.flatMap(({ assets }) => assets).find((asset) => asset.id === Number(rest.slice(8)));
    return accept === "application/octet-stream" ? toStorage(among(repository.releases)) : one(among(releases));
  }
  if (rest !== "") return NOT_FOUND;
  const visible = authorization ? releases : published;
  const [page, size] = [Number(searchParams.get("page") ?? 1), Math.min(100, searchParams.get("per_page") ?? 30)];
  const link = `<${api}/repositories/${repository.id}/releases?per_page=${size}&page=${page + 1}>; rel="next"`;
  return { body: visible.slice((page - 1) * size, page * size), headers: visible.length > page * size ? { link } : {} };
}

function releaseJson(name, { id, tag, assets, fields }) {
  const base = `${api}/repos/${name}`;
  const time = new Date(Date.UTC(2025, 0, 1, id)).toISOString().replace(".000", "");
  const author = userJson(name.split("/")[0]);
  return {
    id,
    node_id: `RE_${id}`,
    url: `${base}/releases/${id}`,
    assets_url: `${base}/releases/${id}/assets`,
    upload_url: `${base}/releases/${id}/assets{?name,label}`,
    html_url: `${web}/${name}/releases/tag/${encodeURI(tag)}`,
    tarball_url: `${base}/tarball/${encodeURI(tag)}`,
    zipball_url: `${base}/zipball/${encodeURI(tag)}`,
    tag_name: tag,
    target_commitish: "main",
    name: tag,
    draft: false,
    prerelease: false,
    created_at: time,
    published_at: fields.draft ? null : time,
    author,
    assets: assets.map((asset) => ({
      id: asset.id,
      node_id: `RA_${asset.id}`,
      url: `${base}/releases/assets/${asset.id}`,
      browser_download_url: `${web}/${name}/releases/download/${encodeURI(tag)}/${encodeURIComponent(asset.name)}`,
      name: asset.name,
      label: null,
      state: "uploaded",
      content_type: "application/octet-stream",
      size: asset.size,
      digest: `sha256:${asset.sum}`,
      download_count: 0,
      created_at: time,
      updated_at: time,
      uploader: author,
      ...asset.fields,
    })),
    ...fields,
  };
}

function userJson(login) {
  const url = `${api}/users/${login}`;
  const lists = "avatar events followers following gists organizations received_events repos starred subscriptions";
  const links = Object.fromEntries(lists.split(" ").map((list) => [`${list}_url`, `${url}/${list}`]));
  const html_url = `${web}/${login}`;
  return { login, id: 1, node_id: "U_1", gravatar_id: "", type: "User", site_admin: false, url, html_url, ...links };
}

const web = await listen((path) => (/\/releases\/(assets|download)\//.test(path) ? "asset" : "api"), answerOfWeb);
const storage = await listen(() => "storage", answerOfStorage);
const api = `${web}/api/v3`;
process.on("exit", () => rmSync(directory, { recursive: true, force: true }));
process.stdin.on("close", () => process.exit()).resume();
console.log(JSON.stringify({ web, storage }));
