import { expect, test } from "vitest";
import { COMMAND, REPO, Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

test.skipIf(lacks("ansible-playbook"))("the playbook reports a change, and then none", () => {
  const box = new Sandbox().write({ "tools/rinstall": { link: COMMAND } });
  box.ok(["tarball", "-P", `${REPO}/fixtures/greet`, "--tarball-name", "greet"]);
  const variables = JSON.stringify({
    archive: box.path("project/greet.tar.gz"),
    prefix: box.prefix,
    ansible_python_interpreter: "/usr/bin/python3",
  });
  const env = {
    PATH: `${box.path("tools")}:${process.env.PATH}`,
    LC_ALL: "C.UTF-8",
    TMPDIR: box.home,
    ANSIBLE_REMOTE_TMP: box.path("remote"),
  };
  const play = () =>
    box.exec(
      ["ansible-playbook", "-i", "localhost,", "-c", "local", "-e", variables, `${REPO}/fixtures/ansible/playbook.yml`],
      { env },
    ).stdout;
  expect(play()).toMatch(/changed=1 .*failed=0/);
  expect(play()).toMatch(/changed=0 .*failed=0/);
  expect(box.files()["bin/hi"]).toBe("-> greet");
});
