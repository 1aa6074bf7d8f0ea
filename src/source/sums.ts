// The ways in which publishers write down a SHA-256.

import { RinstallError } from "../errors.js";
import { COPY_NUMBER } from "./name-tokens.js";

const SUM = "(?<sum>[0-9a-f]{64})";
const LINES = [
  // sha256sum's, with a star for binary mode; or the sum alone.
  new RegExp(`^(?<escaped>\\\\)?(?:sha256:)?${SUM}(?:\\s+\\*?(?<path>.+))?$`, "i"),
  // BSD's and OpenSSL's.
  new RegExp(`^(?<escaped>\\\\)?SHA2?-?256 ?\\((?<path>.+)\\) ?= ?${SUM}$`, "i"),
];
const CLEAR_SIGNED = /^-----BEGIN PGP SIGNED MESSAGE-----$(.*?)^-----BEGIN PGP SIGNATURE-----$/ms;
const STANDARD_INPUT = /^(-|stdin)$/;

interface Listed {
  /** In lower case. */
  sum: string;
  /** Absent if the line names no file. */
  path?: string;
}

/** Lines that hold no SHA-256 are passed over, and so is what lies outside a signed part. No signature is checked. */
export function sumsIn(text: string): Listed[] {
  const trimmed = text.replace(/^\uFEFF/, "");
  const signed = CLEAR_SIGNED.exec(trimmed)?.[1]?.replace(/^- /gm, "");
  return (signed ?? trimmed).split(/[\r\n]+/).flatMap((line) => {
    const { sum, path, escaped } = LINES.map((form) => form.exec(line.trim())).find(Boolean)?.groups ?? {};
    if (!sum) return [];
    const unescaped = escaped
      ? path?.replace(/\\(.)/g, (_, next) => ({ n: "\n", r: "\r" })[next as "n"] ?? next)
      : path;
    return { sum: sum.toLowerCase(), path: STANDARD_INPUT.test(path ?? "") ? undefined : unescaped };
  });
}

/** The one sum that `text` gives for a file of this name in any directory, or else for no file in particular. */
export function sumFor(text: string, fileName: string, listName: string = "the list of sums"): string {
  const listed = sumsIn(text);
  const spelt = (path: string = ""): string => `/${path}`.replaceAll("\\", "/").normalize();
  const [exact, original] = [fileName, fileName.replace(COPY_NUMBER, "")].map((name) =>
    listed.filter(({ path }) => spelt(path).endsWith(spelt(name))),
  ) as [Listed[], Listed[]];
  const named = exact.length > 0 ? exact : original;
  const found = listed.some(({ path }) => path) ? named : listed;
  const [sum, other] = new Set(found.map((each) => each.sum));
  if (sum && !other) return sum;
  const problem = sum ? "differing SHA-256 sums" : "no SHA-256";
  const paths = [...new Set((sum ? found : listed).flatMap(({ path }) => path ?? []))];
  const shown =
    paths.length > 0 ? `it lists ${paths.slice(0, 3).join(", ")}${paths.length > 3 ? " and more" : ""}; ` : "";
  throw new RinstallError("invalid-input", `${listName} has ${problem} for ${fileName}`, {
    hint: `${shown}give --sha256 the right sum itself`,
  });
}
