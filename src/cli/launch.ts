// The executable.
import { loadMain } from "./code-cache.js";

const { main } = loadMain(__dirname, "install", require);
void main(process.argv.slice(2)).then((status) => process.exit(status));
