import { PLATFORMS } from "../../../env/model.js";
import { SHELL_NAMES } from "../../../env/shells.js";
import type { Flags, Values } from "../../command.js";

export const ENV_FLAGS = {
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
    group: "writing",
    value: "[VAR=VALUE...]",
    variadic: true,
    description: "Add values; with none, or -, read a dotenv file from stdin",
  },
  bare: { names: "-b,--bare", group: "writing", description: "With --set: load no stack" },
  encrypt: {
    names: "-e,--encrypt",
    group: "writing",
    description: "Encrypt the values; with --set, only the new ones",
  },
  out: { names: "-o,--out", group: "writing", value: "FILE", description: "Write one flattened stack file" },
  depth: {
    names: "-d,--depth",
    group: "writing",
    value: "N",
    description: "With --out: flatten only the last N files, and include the rest",
  },
  keygen: { names: "--keygen", group: "writing", description: "Make new encryption keys" },
  export: {
    names: "--export",
    group: "shells",
    description: "Print the shell's commands that set the resolved values",
  },
  clear: { names: "--clear", group: "shells", description: "Print the shell's commands that undo an export" },
  shell: {
    names: "--shell",
    group: "shells",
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
    group: "lookup",
    value: "NAME",
    choices: PLATFORMS,
    description: `The section to use: ${PLATFORMS.join(", ")}`,
  },
  hierarchy: {
    names: "--hierarchy",
    group: "lookup",
    description: "Search every directory from the root down to this one",
  },
  scope: {
    names: "--scope",
    group: "lookup",
    value: "DIR",
    description: "Search this directory in place of the working one",
  },
  valueOnly: { names: "-q,--quiet", group: "general", description: "Print one variable's bare value" },
  json: { names: "--json", group: "general", description: "Print a listing as one JSON object" },
  version: { names: "-v", group: "general", description: "Print the version" },
} as const satisfies Flags;

export type EnvFlags = Values<typeof ENV_FLAGS>;
