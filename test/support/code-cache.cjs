// Preloaded by the sweeps, which start the same command hundreds of times: compiling it is a quarter of each run.
// CODE_CACHE names a file of compiled code. A run with SAVE_CODE writes it, after all its other work.
const fs = require("node:fs");
const Module = require("node:module");
const { dirname } = require("node:path");
const { deserialize, serialize } = require("node:v8");
const { Script } = require("node:vm");

const { CODE_CACHE, SAVE_CODE } = process.env;
/** Opened by every run, even the first, so that all number their system calls alike. */
const saved = fs.readFileSync(CODE_CACHE, { flag: "a+" });
const codes = saved.length > 0 ? deserialize(saved) : new Map();
const scripts = new Map();

Module.prototype._compile = function (source, filename) {
  const script = new Script(Module.wrap(source.replace(/^#!/, "//")), { filename, cachedData: codes.get(filename) });
  scripts.set(filename, script);
  const words = [this.exports, Module.createRequire(filename), this, filename, dirname(filename)];
  return script.runInThisContext().apply(this.exports, words);
};

if (SAVE_CODE)
  process.on("exit", () => {
    const made = [...scripts].map(([filename, script]) => [filename, script.createCachedData()]);
    fs.writeFileSync(CODE_CACHE, serialize(new Map(made)));
  });
