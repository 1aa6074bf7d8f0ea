import { expect, test } from "vitest";
import { manPageOf } from "../../scripts/man-page.js";
import { loadAllCommands } from "../../src/cli/commands/index.js";
import { Sandbox } from "../support/sandbox.js";

/** Each heading of a help text, with the first word of each of its rows. */
function groupsIn(...words) {
  const { stdout } = new Sandbox().ok([...words, "--help"]);
  return Object.fromEntries(
    [...stdout.matchAll(/^(\w.*):\n((?: .*\n)+)/gm)]
      .filter(([, heading]) => heading !== "Examples")
      .map(([, heading, rows]) => [heading, rows.match(/(?<=^ {2})[^\s,]+/gm)]),
  );
}

test("the overview groups the commands, the everyday ones first", () => {
  expect(Object.entries(groupsIn())).toEqual([
    ["Commands", ["install", "upgrade", "uninstall", "rollback", "list"]],
    ["Inspecting and repairing", ["files", "owner", "verify", "diff", "dirs", "recover"]],
    ["For authors", ["init", "check", "tarball", "package"]],
    ["Other tools", ["xdg", "env", "deploy"]],
  ]);
});

test("install's help starts with the few everyday flags", () => {
  const groups = groupsIn("install");
  expect(Object.entries(groups)[0]).toEqual(["Flags", ["-y", "-U", "--refresh", "--system", "--user"]]);
  expect(groups.Directories).toContain("--prefix");
});

test("help lists each flag once, and the man page has the same groups", async () => {
  const commands = await loadAllCommands();
  const page = manPageOf(commands).replaceAll("\\-", "-");
  for (const { name, flags } of commands) {
    const groups = groupsIn(name);
    const defined = Object.values(flags).map(({ names }) => names.split(",")[0]);
    expect(Object.values(groups).flat().sort(), name).toEqual(defined.sort());

    const section = page.split(/^\.S[SH] /m).find((text) => text.startsWith(`"rinstall ${name} `));
    expect(section.match(/(?<=^\\fI).*(?=:)|(?<=^\\fB)[\w-]+/gm), name).toEqual(Object.entries(groups).flat(2));
  }
  expect(page.match(/(?<=^\.SH ").*(?="\n\.SS)/gm)).toEqual(
    Object.keys(groupsIn()).map((heading) => heading.toUpperCase()),
  );
});
