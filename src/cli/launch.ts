// The executable.
import { loadMain } from "./code-cache.js";

const [, path = "", ...words] = process.argv;
const program = path.slice(path.lastIndexOf("/") + 1);
const PACKS: Record<string, string> = {
  env: "env",
  envstack: "env",
  eget: "env",
  deploy: "deploy",
  dist: "deploy",
  distman: "deploy",
};
const pack = PACKS[program] ?? PACKS[words[0] ?? ""] ?? "install";
const { main } = loadMain(__dirname, pack, require);
// A listing is over before V8's optimiser can help, yet exit would wait for it. Set now, as the cache depends on flags.
if (pack === "env" && !words.includes("--")) require("node:v8").setFlagsFromString("--no-opt");
void main(words, program).then((status) => process.exit(status));
