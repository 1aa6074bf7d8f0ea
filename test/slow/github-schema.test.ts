// Holds the stand-in to GitHub's own description of its API, which unpacks to 400 MB and so is no dev dependency.
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { ask } from "../../src/source/download/ask.js";
import { githubFor } from "../support/github.js";
import { NpmSandbox } from "../support/npm.js";

const DESCRIPTION = "package/generated/api.github.com.json";

test("the stand-in answers as GitHub's schema says", async () => {
  const box = new NpmSandbox();
  box.succeed(["tar", "-xzf", box.pack("@octokit/openapi@24.0.0"), "-C", box.root, DESCRIPTION]);
  const { paths, components } = JSON.parse(box.read(DESCRIPTION));
  const formats = { uri: (text) => URL.canParse(text), "date-time": /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/, int64: true };
  const ajv = new Ajv({ strict: false, allErrors: true, formats });
  const github = (await githubFor(box)).acceptToken("good");
  github.publish("acme/tool", "cli/v1", { a: "a", b: { content: "b", digest: null, state: "open" } });
  github.publish("acme/tool", "v2-rc1", {}, { prerelease: true }).publish("acme/tool", "v3", {}, { draft: true });

  async function check(template, path, status) {
    const headers = { authorization: "Bearer good" };
    const answer = await ask(`${github.api}/repos/acme/${path}`, { env: github.env, headers });
    expect(answer.status).toBe(status);
    const described = paths[`/repos/{owner}/{repo}/releases${template}`].get.responses[status];
    const { content } = described.$ref ? components.responses[described.$ref.split("/").pop()] : described;
    const validate = ajv.compile({
      ...content["application/json"].schema,
      components: { schemas: components.schemas },
    });
    const json = JSON.parse(answer.body);
    expect(validate(json), ajv.errorsText(validate.errors)).toBe(true);
    return { json, validate };
  }

  const { json: latest, validate } = await check("/latest", "tool/releases/latest", 200);
  expect(validate({ ...latest, assets: [{ ...latest.assets[0], digest: undefined }] })).toBe(false);
  expect((await check("", "tool/releases", 200)).json).toHaveLength(3);
  await check("/tags/{tag}", "tool/releases/tags/cli%2Fv1", 200);
  await check("/assets/{asset_id}", `tool/releases/assets/${latest.assets[1].id}`, 200);
  await check("/latest", "other/releases/latest", 404);
  await check("/tags/{tag}", "tool/releases/tags/v3", 404);
  await check("", "other/releases", 404);
});
