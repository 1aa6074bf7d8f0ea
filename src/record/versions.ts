// Comparing the versions that programs give themselves. Few keep to SemVer: 1.2.3.4, 2024-01-15 and 1.1.1w must work too.

const EARLIER = /^(dev|nightly|snapshot|a|alpha|b|beta|m|pre|preview|rc)$/;

/** Below 0 if `a` is the lower. Nothing unless both start with a number. */
export function compareVersions(a: string | undefined, b: string | undefined): number | undefined {
  const [left, right] = [partsOf(a), partsOf(b)];
  if (!left || !right) return undefined;
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [one, other] = [left[index] ?? NOTHING, right[index] ?? NOTHING];
    const order =
      one.rank - other.rank ||
      one.number - other.number ||
      Number(one.word > other.word) - Number(one.word < other.word);
    if (order !== 0) return Math.sign(order);
  }
  return 0;
}

interface Part {
  /** A word that starts a prerelease comes before the version's end, and any other word before a further number. */
  rank: number;
  number: number;
  word: string;
}

const NOTHING: Part = { rank: 0, number: 0, word: "" };

function partsOf(version: string | undefined): Part[] | undefined {
  const text = version?.toLowerCase().replace(/^v/, "");
  if (!text || !/^\d/.test(text)) return undefined;
  // So that 1.0rc1 lines up with 1.0.0-rc1.
  const short = text.replace(/^(\d+(?:\.\d+)*?)(?:\.0+)+(?![.]?\d)/, "$1");
  return [...short.matchAll(/([^a-z\d]*)(\d+|[a-z]+)/g)].map(({ 1: before, 2: part = "", index }) => {
    if (/^\d/.test(part)) return { rank: 2, number: Number(part), word: "" };
    const isPatchLetter = before === "" && part.length === 1 && index + 1 === short.length;
    const isEarlier = !isPatchLetter && (before === "-" || before === "~" || EARLIER.test(part));
    return { rank: isEarlier ? -1 : 1, number: 0, word: part === "dev" ? "" : part };
  });
}
