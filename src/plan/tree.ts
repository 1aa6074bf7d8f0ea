import type { Claim } from "../layout/types.js";
import { planFiles, startInstalling } from "./install-steps.js";
import { startPlanning } from "./planning.js";
import { planFile } from "./rules/claimed-file.js";
import { siteAt } from "./site.js";
import type { Planner } from "./types.js";

/** Puts claims under a directory, with no record and over whatever is there. `shown` names it in messages. */
export function treePlanner(claims: readonly Claim[], location: string, shown: string): Planner {
  const site = siteAt({ destdir: { typed: shown, location } });
  const packages = [...new Set(claims.map((claim) => claim.package))];
  return {
    site,
    async plan() {
      const planning = await startInstalling(await startPlanning(site, packages), claims, { env: {}, record: false });
      planFiles(planning, claims, (claim, at) => planFile(planning, claim, at));
      return planning.draft.finish(packages);
    },
  };
}
