import { Sandbox, spec } from "./sandbox.js";

// "conf" is closed, so foo has a private record too.
const VERSION_1 = {
  "install.yml": spec(
    { foo: "exe: [prog, taken], config: [{src: conf, mode: '0600'}, plain], data: [d]", bar: "libs: [prog]" },
    "0.4.0",
  ),
  prog: "prog 1",
  taken: "ours",
  conf: "conf 1",
  plain: "plain 1",
  "d/same": "same",
  "d/edited": "edited 1",
  "d/dropped/x": "x",
  "d/to-directory": "file",
  "d/to-file/y": "y",
  "d/link": { link: "same" },
};
const REMOVED = { "d/dropped": null, "d/to-directory": null, "d/to-file": null, "d/link": null };
const VERSION_2 = {
  prog: "prog 2",
  conf: "conf 2",
  plain: "plain 2",
  "d/edited": "edited 2",
  "d/to-directory/z": "z",
  "d/to-file": "file",
  "d/link": { link: "edited" },
  "d/added/deep/w": "w",
};

/** Between them, these commands use every operation that the executor has. The prefix is "area/prefix". */
export function scenario(name) {
  const box = new Sandbox(VERSION_1, { isBusy: true }).write({ "area/": "" });
  box.prefix = box.path("area/prefix");
  box.system = ["--no-config", "--prefix", box.prefix];
  const flags = [...box.system, "-y"];
  const recovery = ["recover", ...flags];
  if (name === "first install") return { box, recovery, words: ["install", ...flags] };

  box.write({ "area/prefix/bin/taken": "theirs" });
  if (name === "forced install") return { box, recovery, words: ["install", ...flags, "--force"] };

  box.install("--force");
  if (name === "last uninstall") return { box, recovery, words: ["uninstall", "foo", "bar", ...flags] };

  box.write({ "etc/foo/conf": "my conf", "share/foo/edited": "my edit" }, "area/prefix");
  if (name === "uninstall") return { box, recovery, words: ["uninstall", "foo", ...flags] };

  box.source(REMOVED).source(VERSION_2);
  if (name === "update") return { box, recovery, words: ["install", ...flags, "--update"] };

  box.install("--update");
  return { box, recovery, words: ["rollback", "foo", ...flags] };
}

export const SCENARIOS = ["first install", "forced install", "update", "rollback", "uninstall", "last uninstall"];
