// The executable.
import { loadMain } from "./code-cache.js";

const [, path = "", ...words] = process.argv;
const program = path.slice(path.lastIndexOf("/") + 1);
const pack = words[0] === "env" || program === "envstack" || program === "eget" ? "env" : "install";
void loadMain(__dirname, pack, require)
  .main(words, program)
  .then((status) => process.exit(status));
