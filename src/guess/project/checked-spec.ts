// An install.yml in the making, which takes only what `check` would pass.
import { resolveDirectories } from "../../dirs/resolve.js";
import { RinstallError, throwIfAny } from "../../errors.js";
import { layOutProject } from "../../layout/layout.js";
import type { Claim } from "../../layout/types.js";
import { lineagesOf, parentOf } from "../../os/paths.js";
import type { SourceTree } from "../../source/types.js";
import { readVersions } from "../../source/version-file.js";
import type { Facts } from "../../spec/facts.js";
import { parseSpec } from "../../spec/parse.js";
import type { Proposal } from "../proposal.js";
import { specTextOf } from "../spec-text.js";

const SOME_USER = { HOME: "/home/user", XDG_RUNTIME_DIR: "/run/user/1000" };

export interface Settings extends Facts {
  type?: "rust";
  version?: { from: string };
}

export class CheckedSpec {
  readonly proposals: Proposal[] = [];
  private readonly files = new Map<string, Claim>();
  private readonly directories = new Set<string>();

  constructor(
    private readonly sources: SourceTree,
    private readonly name: string,
    private readonly settings: Settings,
  ) {}

  /** Takes the proposals, or says why it cannot. With none, it tries the name and the settings. */
  async add(...proposals: Proposal[]): Promise<string | undefined> {
    let claims: Claim[];
    try {
      claims = await this.claimsOf(proposals);
    } catch (error) {
      if (error instanceof RinstallError) return error.message;
      throw error;
    }
    const own = new Map<string, Claim>();
    for (const claim of claims.filter(({ content }) => content)) {
      const first = own.get(claim.path) ?? this.files.get(claim.path);
      if (first ? !(await this.agree(first, claim)) : this.directories.has(claim.path))
        return `it differs from ${first?.source ?? "a directory"}, which goes to the same place`;
      own.set(claim.path, claim);
    }
    const needed = lineagesOf(claims.map(({ path, content }) => (content ? parentOf(path) : path)));
    const blocker = [...needed].map((path) => own.get(path) ?? this.files.get(path)).find(Boolean);
    if (blocker) return `${blocker.source} takes the place of its directory`;
    for (const [path, claim] of own) this.files.set(path, claim);
    for (const path of needed) this.directories.add(path);
    this.proposals.push(...proposals);
    return undefined;
  }

  text(proposals: readonly Proposal[] = this.proposals): string {
    const vars = Object.assign({}, ...proposals.map((proposal) => proposal.vars));
    return specTextOf(this.name, proposals, {
      ...this.settings,
      vars: Object.keys(vars).length > 0 ? vars : undefined,
    });
  }

  private async claimsOf(proposals: readonly Proposal[]): Promise<Claim[]> {
    const { sources, name } = this;
    const spec = await parseSpec({ name: "install.yml", text: this.text(proposals), lossy: false });
    await readVersions(spec.packages, sources);
    const findings = { problems: [], warnings: [], notes: [] };
    let claims: Claim[] = [];
    for (const scope of ["system", "user"] as const) {
      const directories = await resolveDirectories({ scope, env: SOME_USER, cwd: "/", config: false });
      const options = { env: {}, locate: (path: string): string => path };
      claims = claims.concat(await layOutProject({ name, spec, sources }, directories, options, findings));
    }
    throwIfAny(findings.problems);
    return claims;
  }

  private async agree(a: Claim, b: Claim): Promise<boolean> {
    if (a.content?.type === "link" && b.content?.type === "link") return a.content.target === b.content.target;
    if (a.content?.type !== "file" || b.content?.type !== "file") return false;
    const [first, second] = await this.sources.read([a.sourcePath, b.sourcePath]);
    return (first as Buffer).equals(second as Buffer);
  }
}
