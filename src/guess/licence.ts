// Names a project's licence where its text leaves no doubt. The GPL's does not say "only" or "or later".

import { createHash } from "node:crypto";
import { nameOf } from "../os/paths.js";
import type { SourceTree } from "../source/types.js";
import { LICENCE } from "./found.js";

const MAX_BYTES = 64 * 1024;

/** The terms are known by the SHA-256 of their `lettersOf`, from their first words to their last. */
const KNOWN = [
  {
    name: "MIT",
    shape: /^(permissionisherebygranted.*dealingsinthesoftware)$/,
    sha256: "81a61d35f6891e560d80c95e831624d3270eb7ccf5f492522851169cb355ddab",
  },
  {
    name: "Apache-2.0",
    shape:
      /^(termsandconditionsforuse.*?oradditionalliability)(endoftermsandconditions)?((appendix|copyright).{0,900}limitationsunderthelicense)?$/,
    sha256: "b42c9aa42148e9b6873b2c75c5b22ae916c356ad1e31789ac48b6a007f5f5782",
  },
];

/** A line that may stand above the terms: a title, or whose work it is. */
const HEADING =
  /^(copyright.*|c\d{4}.*|allrightsreserved|(the)?(mit)?(licen[sc]e)?(mit)?|apachelicense|version20january2004|https?wwwapacheorglicenses)$/;

/** Nothing for several licence files: they do not say whether one applies or all. */
export async function licenceOf(tree: SourceTree): Promise<string | undefined> {
  const [file, another] = tree.list(tree.roots.project).filter(({ path }) => {
    const name = nameOf(path);
    return name === "LICENSES" || (LICENCE.test(name) && !/^NOTICE/i.test(name));
  });
  if (another || file?.type !== "file" || file.size > MAX_BYTES) return undefined;
  const lines = String((await tree.read([file.path]))[0])
    .split("\n")
    .map(lettersOf);
  const body = lines.slice(lines.findIndex((line) => !HEADING.test(line))).join("");
  return KNOWN.find(({ shape, sha256 }) => {
    const terms = shape.exec(body)?.[1];
    return terms !== undefined && createHash("sha256").update(terms).digest("hex") === sha256;
  })?.name;
}

/** What is left of a text however it is wrapped, quoted or marked up. */
function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[^a-z\d]/g, "");
}
