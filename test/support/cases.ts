// How many cases a test takes of the many that it could.

/** CI sets this. `npm test` takes one case in five. */
export const IS_THOROUGH = Boolean(process.env.THOROUGH);
export const ONE_IN = IS_THOROUGH ? 1 : 5;

export function seedOr(usual = 20261218) {
  return Number(process.env.SEED ?? usual);
}

/** The options of fast-check for a property with this many cases. A sample does without its bias towards small ones. */
export function runsOf(cases, seed = undefined) {
  return { seed: seedOr(seed), numRuns: Number(process.env.RUNS ?? Math.ceil(cases / ONE_IN)), unbiased: !IS_THOROUGH };
}
