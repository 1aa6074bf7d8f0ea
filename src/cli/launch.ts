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
void loadMain(__dirname, pack, require)
  .main(words, program)
  .then((status) => process.exit(status));
