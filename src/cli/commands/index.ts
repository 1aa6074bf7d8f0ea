import type { Command } from "../command.js";

/** Each command's code is loaded only when it runs. */
export const COMMANDS = new Map<string, () => Promise<{ default: Command }>>([
  ["install", () => import("./install.js")],
  ["upgrade", () => import("./upgrade.js")],
  ["uninstall", () => import("./uninstall.js")],
  ["rollback", () => import("./rollback.js")],
  ["list", () => import("./list.js")],
  ["files", () => import("./files.js")],
  ["owner", () => import("./owner.js")],
  ["verify", () => import("./verify.js")],
  ["diff", () => import("./diff.js")],
  ["dirs", () => import("./dirs.js")],
  ["recover", () => import("./recover.js")],
  ["init", () => import("./init.js")],
  ["check", () => import("./check.js")],
  ["tarball", () => import("./tarball.js")],
  ["package", () => import("./package.js")],
  ["xdg", () => import("./xdg.js")],
  ["env", () => import("./env/command.js")],
  ["deploy", () => import("./deploy/command.js")],
]);

export function loadAllCommands(): Promise<Command[]> {
  return Promise.all([...COMMANDS.values()].map(async (load) => (await load()).default));
}
