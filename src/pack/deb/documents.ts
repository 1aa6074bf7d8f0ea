// The two documents that Debian wants in every package: its copyright and its changelog.

import { neutralGzipOf } from "../../layout/gzip.js";
import type { Claim } from "../../layout/types.js";
import { changeOf, fullVersionOf } from "../package/about.js";
import type { About, ClaimHelpers } from "../package/types.js";

/** Debian has these in /usr/share/common-licenses, and a copyright file must point there. Each by its title and its id. */
// biome-ignore format: one row per licence
const COMMON_LICENCES: [file: string, title: RegExp, id: RegExp][] = [
  ["Apache-2.0", /Apache License,?\s+Version 2\.0/i, /\bApache-2/],
  ["GPL-2", /GNU GENERAL PUBLIC LICENSE\s+Version 2,/, /\bGPL-2/],
  ["GPL-3", /GNU GENERAL PUBLIC LICENSE\s+Version 3,/, /\bGPL-3/],
  ["LGPL-2", /GNU LIBRARY GENERAL PUBLIC LICENSE\s+Version 2,/, /\bLGPL-2\.0/],
  ["LGPL-2.1", /GNU LESSER GENERAL PUBLIC LICENSE\s+Version 2\.1,/, /\bLGPL-2\.1/],
  ["LGPL-3", /GNU LESSER GENERAL PUBLIC LICENSE\s+Version 3,/, /\bLGPL-3/],
  ["GFDL-1.2", /GNU Free Documentation License\s+Version 1\.2,/, /\bGFDL-1\.2/],
  ["GFDL-1.3", /GNU Free Documentation License\s+Version 1\.3,/, /\bGFDL-1\.3/],
  ["MPL-2.0", /Mozilla Public License,? Version 2\.0/, /\bMPL-2/],
];

/** The package's own, if it has them, come first. */
export async function withDocuments(
  about: About,
  claims: Claim[],
  { read, generated }: ClaimHelpers,
): Promise<Claim[]> {
  const directory = `/usr/share/doc/${about.name}`;
  const has = (path: string): boolean => claims.some((claim) => claim.path === path && claim.content);
  // Debian lets a package link to the documents of one that it depends on.
  if (has(directory)) return claims;
  let completed = claims;
  if (!has(`${directory}/copyright`)) {
    const licences = claims.filter(
      ({ entry, content }) => entry.kind.key === "licenses" && content && content.type !== "link",
    );
    const texts = (await read(licences)).map((bytes) => bytes.toString());
    // A common licence stays a file of its own, just as its author gave it.
    const isInlined = texts.map(
      (text) => !COMMON_LICENCES.some(([, title]) => title.test(text)) && !/[\0\ufffd]/.test(text),
    );
    const [inlined, apart] = [true, false].map((wanted) =>
      licences.filter((_, index) => isInlined[index] === wanted),
    ) as [Claim[], Claim[]];
    const common = COMMON_LICENCES.filter(
      ([, title, id]) => id.test(about.license ?? "") || texts.some((text) => title.test(text)),
    );
    const head = [
      `Upstream-Name: ${about.ownName}`,
      about.homepage && `Source: ${about.homepage}`,
      about.license && `License: ${about.license}`,
      ...apart.map(({ path }) => `See also ${path}`),
      ...common.map(([file]) => `On Debian, the full text of ${file} is in /usr/share/common-licenses/${file}`),
    ];
    const parts = [head.filter(Boolean).join("\n"), ...texts.filter((_, index) => isInlined[index])];
    const text = `${parts.map((part) => part.replaceAll("\r\n", "\n").trimEnd()).join("\n\n")}\n`;
    completed = [
      ...claims.filter((claim) => !inlined.includes(claim)),
      generated(`${directory}/copyright`, Buffer.from(text)),
    ];
  }
  const changelog = `${directory}/changelog.Debian.gz`;
  if (has(changelog)) return completed;
  const signature = ` -- ${about.maintainer}  ${about.time.toUTCString().replace("GMT", "+0000")}`;
  const entry = `${about.name} (${fullVersionOf(about)}) unstable; urgency=medium\n\n  * ${changeOf(about)}\n\n${signature}\n`;
  return [...completed, generated(changelog, neutralGzipOf(entry))];
}
