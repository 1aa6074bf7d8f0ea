import { expect, test } from "vitest";
import { githubFor, sha256Of } from "../support/github.js";
import { Sandbox } from "../support/sandbox.js";

const PROGRAM = "#!/bin/sh\necho one\n";
const HERE = `${process.platform}-${process.arch}`;
const ASSET = `tool-${HERE}`;

async function published(assets = { [ASSET]: PROGRAM }, tag = "v1.2.0") {
  const box = new Sandbox();
  const github = await githubFor(box);
  return { box, github: github.publish("acme/tool", tag, assets) };
}

test("the latest release is installed with one request to the API, and recorded", async () => {
  const { box, github } = await published({ [ASSET]: "#!/bin/sh\n" }, "v1.0.0");
  github.publish("acme/tool", "v1.2.0", { "tool-windows-x64.exe": "MZ", [ASSET]: PROGRAM });
  github.publish("acme/tool", "v2.0.0-rc1", { [ASSET]: "#!/bin/sh\n" }, { prerelease: true });
  expect(box.install("github:acme/tool").stderr).toContain(`${ASSET} of acme/tool v1.2.0 matches GitHub's digest`);
  expect(box.files()).toEqual({ "bin/tool": PROGRAM });
  expect(github.requests("api")).toHaveLength(1);
  expect(JSON.parse(box.ok(["list", ...box.system, "--json"]).stdout).packages[0]).toMatchObject({
    version: "1.2.0",
    source: {
      type: "github",
      location: "github:acme/tool",
      sha256: sha256Of(PROGRAM),
      github: {
        api: github.api,
        repository: "acme/tool",
        tag: "v1.2.0",
        published: "2025-01-01T06:00:00Z",
        asset: ASSET,
      },
    },
  });
});
