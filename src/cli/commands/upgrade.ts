import { type Candidate, failureOf, findUpgrades } from "../../verbs/upgrade.js";
import { DRY_RUN_NOTICE, interruptibly, warnOfPendingRecovery } from "../carry-out.js";
import { changePackages } from "../change-packages.js";
import { type Context, defineCommand, type Flags, type Values } from "../command.js";
import { errorDocumentOf, tellError } from "../report/error.js";
import { columns } from "../report/terminal.js";
import {
  CHANGE_FLAGS,
  MERGE_FLAGS,
  REFRESH_FLAGS,
  SITE_FLAGS,
  siteOptionsFrom,
  VERBOSE_FLAGS,
} from "../shared-flags.js";
import { downloadWatcherFor } from "../source.js";

const FLAGS = {
  ...CHANGE_FLAGS,
  yes: { names: "-y,--yes", description: "Install the newer versions; without this, only list them" },
  ...MERGE_FLAGS,
  ...REFRESH_FLAGS,
  ...VERBOSE_FLAGS,
  ...SITE_FLAGS,
} as const satisfies Flags;

type Outcome = Omit<Candidate, "status"> & { status: Candidate["status"] | "upgraded"; plan?: unknown };

export default defineCommand({
  name: "upgrade",
  summary: "Find and install newer versions of downloaded packages",
  details:
    "Asks GitHub, or the URL, that each package came from; without PKG, all of them. With -y, each is updated in a transaction of its own, with the choices of its install, and never to a lower version. One that was installed with a tag or --sha256 is pinned. The status is 1 if any failed.",
  operands: { usage: "[PKG...]" },
  examples: [
    ["See what is newer", "upgrade"],
    ["Upgrade everything", "upgrade -y"],
  ],
  flags: FLAGS,

  async run(flags, operands, context) {
    const { terminal } = context;
    const site = siteOptionsFrom(flags, context);
    const found = await interruptibly(terminal, {}, ({ signal }) => findUpgrades(operands, { ...site, signal }));
    terminal.relay(found);
    if (!flags.yes) warnOfPendingRecovery(terminal, found.site);
    const outcomes: Outcome[] = [];
    for (const candidate of found.candidates) {
      const outcome = flags.yes && candidate.prepare ? await upgrade(candidate, flags, context) : candidate;
      if (outcome.error) tellError(terminal, outcome.error, `${outcome.package}: `);
      outcomes.push(outcome);
    }

    const changed = outcomes.some(({ status }) => status === "upgraded");
    const document = (): object => ({
      changed,
      dryRun: !flags.yes,
      packages: outcomes.map(documentOf),
      warnings: terminal.warnings,
    });
    terminal[flags.yes ? "report" : "answer"](() => tableOf(outcomes), document);
    if (outcomes.length === 0) terminal.note("no package is installed here");
    if (outcomes.some(({ status }) => status === "newer")) terminal.tell(DRY_RUN_NOTICE);
    return outcomes.some(({ error }) => error) ? 1 : 0;
  },
});

async function upgrade(candidate: Candidate, flags: Values<typeof FLAGS>, context: Context): Promise<Outcome> {
  const { terminal } = context;
  try {
    const planner = await candidate.prepare?.({
      mergeConfig: flags.mergeConfig,
      whileDownloading: downloadWatcherFor(terminal),
    });
    const plan = planner && (await terminal.capturing(() => changePackages(planner, flags, context)));
    return { ...candidate, status: "upgraded", reason: undefined, plan };
  } catch (error) {
    return { ...candidate, ...failureOf(error) };
  }
}

function documentOf({ package: pkg, installed, newest, status, reason, error, plan }: Outcome): object {
  return { package: pkg, installed, newest, status, reason, error: error && errorDocumentOf(error), plan };
}

function tableOf(outcomes: readonly Outcome[]): string[] {
  const rows = outcomes.map(({ package: pkg, installed = "-", newest = "-", status, reason, error }) => [
    pkg,
    installed,
    newest,
    reason && !error ? `${status}: ${reason}` : status,
  ]);
  return rows.length > 0 ? columns([["NAME", "INSTALLED", "NEWEST", "STATUS"], ...rows]) : [];
}
