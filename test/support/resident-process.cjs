// Runs a built command again and again in one process, which saves starting Node and compiling the code.
// Unless a run `keepsModules`, it evaluates the build's modules anew, so only their compiled code is shared. After a run
// that leaves behind anything that cannot be put back, the process ends as the command asked.
const fs = require("node:fs");
const { createRequire } = require("node:module");
const { dirname, join } = require("node:path");
const { Socket } = require("node:net");
const { compileFunction } = require("node:vm");

const [REQUESTS, REPLIES] = [3, 4];
/** The test is blocked meanwhile, so its own time limit cannot end a run that waits for ever. */
const PATIENCE_MS = 120_000;
const exit = process.exit.bind(process);
const compiled = new Map();
const keptModules = new Map();
const timers = new Set();
const sockets = new Set();
let hasThreads = false;

/** Looks a file up by its stamp and then by its text, since some tests run a copy of the build. */
function compile(file) {
  const { size, ctimeMs } = fs.statSync(file);
  return once(`${file} ${size} ${ctimeMs}`, () => {
    const source = fs.readFileSync(file, "utf8");
    const parameters = ["exports", "require", "module", "__filename", "__dirname"];
    return once(source, () => compileFunction(source, parameters, { filename: file }));
  });
}

function once(key, make) {
  if (!compiled.has(key)) compiled.set(key, make());
  return compiled.get(key);
}

function load(file, modules) {
  if (modules.has(file)) return modules.get(file).exports;
  const module = { exports: {} };
  modules.set(file, module);
  const require = (name) =>
    name.startsWith("./") ? load(join(dirname(file), name), modules) : createRequire(file)(name);
  compile(file).call(module.exports, module.exports, require, module, file, dirname(file));
  return module.exports;
}

function openFiles() {
  return fs.readdirSync("/dev/fd").flatMap((name) => {
    try {
      const stats = fs.fstatSync(Number(name));
      return stats.isFile() || stats.isDirectory() ? Number(name) : [];
    } catch {
      return []; // The listing's own.
    }
  });
}

/** The optional native packages hold no state, and cannot be loaded twice. */
function lastingState() {
  return JSON.stringify([
    hasThreads,
    process.eventNames().map((name) => [String(name), process.listenerCount(name)]),
    Object.keys(require.cache).filter((file) => !file.includes("/@napi-rs/")),
  ]);
}

function readRequest() {
  const chunks = [];
  while (chunks.at(-1)?.at(-1) !== 10) {
    const chunk = Buffer.allocUnsafe(65536);
    const length = fs.readSync(REQUESTS, chunk);
    if (length === 0) process.reallyExit(0);
    chunks.push(chunk.subarray(0, length));
  }
  return JSON.parse(Buffer.concat(chunks));
}

function serve() {
  const { command, words, cwd, env, umask, keepsModules } = readRequest();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.umask(umask);
  process.argv = [process.execPath, command, ...words];
  setTimeout(() => process.kill(process.pid, "SIGKILL"), PATIENCE_MS).unref();
  const entry = fs.realpathSync(command);
  keptModules.delete(entry);
  load(entry, keepsModules ? keptModules : new Map());
}

function finish(status) {
  for (const timer of timers) clearTimeout(timer);
  for (const socket of sockets) socket.destroy();
  for (const each of [timers, sockets]) each.clear();
  if (lastingState() !== pristine.state) exit(status);
  // Handles that are being closed are listed until the event loop's next turn.
  setImmediate(setImmediate, () => {
    if (process.getActiveResourcesInfo().some((type) => type !== "Immediate")) exit(status);
    for (const fd of openFiles()) if (!pristine.files.includes(fd)) fs.closeSync(fd);
    process.chdir("/");
    fs.writeSync(REPLIES, JSON.stringify({ status }));
    serve();
  });
}

for (const name of ["setTimeout", "setInterval"]) {
  const start = globalThis[name];
  globalThis[name] = (...parameters) => {
    const timer = start(...parameters);
    timers.add(timer);
    return timer;
  };
}
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...parameters) {
  sockets.add(this);
  return connect.apply(this, parameters);
};
// One that ran late would close a descriptor of a later run.
FinalizationRegistry.prototype.register = () => {};
process.exit = finish;
process.on("exit", (status) => fs.writeSync(REPLIES, JSON.stringify({ status, hasEnded: true })));
process.on("worker", () => {
  hasThreads = true;
});

// Only now, as that user may be unable to read this file.
const { uid, gid } = JSON.parse(process.argv[2]);
if (uid !== undefined || gid !== undefined) process.setgroups([]);
if (gid !== undefined) process.setgid(gid);
if (uid !== undefined) process.setuid(uid);

const pristine = { state: lastingState(), files: openFiles() };
serve();
