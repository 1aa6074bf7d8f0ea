import { PLATFORMS } from "../../env/model.js";
import { SHELL_NAMES } from "../../env/shells.js";
import { defineCommand, type Flags, type Values } from "../command.js";
import { runEnv } from "../env-modes.js";

const FLAGS = {
  unresolved: { names: "-u,--unresolved", description: "List the values as written; the default" },
  resolve: {
    names: "-r,--resolve",
    value: "[VAR...]",
    variadic: true,
    description: "List the values decrypted and expanded",
  },
  trace: { names: "-t,--trace", value: "[VAR...]", variadic: true, description: "Name the file whose value wins" },
  sources: { names: "--sources", description: "List the files, weakest first" },
  set: {
    names: "-s,--set",
    value: "[VAR=VALUE...]",
    variadic: true,
    description: "Add values; without any, read a dotenv file from stdin",
  },
  bare: { names: "-b,--bare", description: "With --set: load no stack" },
  encrypt: { names: "-e,--encrypt", description: "Encrypt the values; with --set, only the new ones" },
  out: { names: "-o,--out", value: "FILE", description: "Write one flattened stack file" },
  depth: {
    names: "-d,--depth",
    value: "N",
    description: "With --out: flatten only the last N files, and include the rest",
  },
  keygen: { names: "--keygen", description: "Make new encryption keys" },
  export: { names: "--export", description: "Print the shell's commands that set the resolved values" },
  clear: { names: "--clear", description: "Print the shell's commands that undo an export" },
  shell: {
    names: "--shell",
    value: "NAME",
    choices: SHELL_NAMES,
    description: `${SHELL_NAMES.join(", ")}; by default $SHELL`,
  },
  get: {
    names: "--get",
    value: "NAME",
    description: "Print the variable that $EGET_FMT names, by default NAME_$ENV_NAME",
  },
  platform: {
    names: "-p,--platform",
    value: "NAME",
    choices: PLATFORMS,
    description: `The section to use: ${PLATFORMS.join(", ")}`,
  },
  hierarchy: { names: "--hierarchy", description: "Search every directory from the root down to this one" },
  scope: { names: "--scope", value: "DIR", description: "Search this directory in place of the working one" },
  valueOnly: { names: "-q,--quiet", description: "Print one variable's bare value" },
  json: { names: "--json", description: "Print a listing as one JSON object" },
  version: { names: "-v", description: "Print the version" },
} as const satisfies Flags;

export type EnvFlags = Values<typeof FLAGS>;

export default defineCommand({
  name: "env",
  summary: "Resolve layered .env files, or run a command in them",
  details:
    "Loads each STACK.env from $ENVPATH and the working directory, later ones winning; with none named, default.env. It takes the files and arguments of envstack. After --, {VAR} in an argument is replaced, and no shell is involved.",
  operands: { usage: "[STACK...] [-- COMMAND...]", hasCommand: true },
  examples: [
    ["Resolve two stacks", "env site dev -r"],
    ["Run a command in one", "env dev -- make -C {SOURCE_ROOT}"],
    ["Turn a dotenv file into an encrypted stack", "env keys --set --encrypt --depth 1 -o secrets.env < .env"],
  ],
  flags: FLAGS,
  run: runEnv,
});
