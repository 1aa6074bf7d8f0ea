import { defineCommand } from "../../command.js";
import { ENV_FLAGS } from "./flags.js";
import { runEnv } from "./modes.js";

export default defineCommand({
  name: "env",
  group: "tools",
  summary: "Resolve layered .env files, or run a command in them",
  details:
    "Loads each STACK.env from $ENVPATH and the working directory, later ones winning; with none named, default.env. It takes the files and arguments of envstack. After --, {VAR} in an argument is replaced, and no shell is involved.",
  operands: { usage: "[STACK...] [-- COMMAND...]", hasCommand: true },
  examples: [
    ["Resolve two stacks", "env site dev -r"],
    ["Run a command in one", "env dev -- make -C {SOURCE_ROOT}"],
    ["Turn a dotenv file into an encrypted stack", "env keys --set --encrypt --depth 1 -o secrets.env < .env"],
  ],
  flags: ENV_FLAGS,
  run: runEnv,
});
