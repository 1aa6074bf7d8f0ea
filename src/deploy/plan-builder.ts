import { readdirSync } from "node:fs";
import { RinstallError } from "../errors.js";
import { readTextFile } from "../input/text.js";
import { childOf, isWithin } from "../os/paths.js";
import { Disk } from "../plan/disk/disk.js";
import { Draft } from "../plan/draft.js";
import type { Site } from "../plan/site.js";
import { changesDisk, type Plan } from "../plan/types.js";
import type { Deployment } from "./deployments.js";
import { linkTextOf, type Slot, Slots, type Version } from "./slots.js";
import { modeOf, type Snapshot } from "./snapshot.js";

/** What happens to one deployment, in distman's terms. */
export interface Outcome {
  target: string;
  source: string;
  destination: string;
  result: "updated" | "relinked" | "unchanged" | "deleted";
  /** The version; for a deletion, whatever goes. */
  path: string;
  type: "file" | "directory";
  /** The destination had no version before. */
  first: boolean;
}

export interface DeployPlan extends Plan {
  outcomes: Outcome[];
}

/** Turns changes to deployments into the executor's operations. */
export class DeployPlanBuilder {
  readonly draft: Draft;
  readonly slots: Slots;
  private readonly outcomes: Outcome[] = [];
  /** Links move only after every version is in place. */
  private readonly linkMoves: (() => void)[] = [];

  constructor(
    private readonly site: Site,
    private readonly force: boolean,
  ) {
    this.draft = new Draft(new Disk(), site);
    this.slots = new Slots(this.draft.disk);
  }

  tell(
    { target, source, destination }: Deployment,
    result: Outcome["result"],
    path: string,
    isDirectory: boolean,
    first: boolean = false,
  ): void {
    this.outcomes.push({
      target: target.name,
      source,
      destination,
      result,
      path,
      type: isDirectory ? "directory" : "file",
      first,
    });
  }

  addVersion({ target, source }: Deployment, { path }: Version, { isDirectory, leaves }: Snapshot): void {
    if (isDirectory) this.draft.ensureDirectory(target.name, path);
    leaves.forEach((leaf, relative) => {
      const content =
        leaf.type === "link"
          ? ({ type: "link", target: leaf.target } as const)
          : ({ type: "file", path: leaf.path, size: leaf.size } as const);
      this.draft.write(target.name, path + relative, {
        action: "install",
        source: source + relative,
        content,
        mode: modeOf(leaf),
        mtime: leaf.type === "file" ? leaf.mtime : undefined,
      });
    });
  }

  /** `info` is the new text of the info file, given the old. */
  link(
    { target }: Deployment,
    slot: Slot,
    version: Version,
    info: (old: string | undefined) => string | undefined,
  ): void {
    const { destination, stats, infoPath } = slot;
    if (slot.isForeign && (!this.force || isWithin(destination, this.site.state?.path ?? ""))) this.refuseForeign(slot);
    else {
      this.linkMoves.push(() => {
        if (slot.isForeign) this.setAside(target.name, destination);
        const text = linkTextOf(version);
        this.draft.write(
          target.name,
          destination,
          {
            action: "install",
            source: `symlink to ${text}`,
            content: { type: "link", target: text },
            mode: 0o777,
          },
          stats,
        );
        const infoText = info(readTextFile(infoPath)?.text);
        if (infoText !== undefined) this.writeText(target.name, infoPath, infoText);
      });
    }
  }

  remove(deployment: Deployment, path: string): void {
    const stats = this.draft.disk.stat(path);
    if (!stats) return;
    this.draft.remove(deployment.target.name, path, stats);
    this.tell(deployment, "deleted", path, stats.isDirectory());
  }

  refuseForeign({ destination }: Slot): void {
    this.draft.problems.push(
      new RinstallError("conflict", `${destination} exists, and is not a deployment`, {
        hint: "move it away; when deploying, --force sets it aside",
      }),
    );
  }

  finish(): DeployPlan {
    for (const move of this.linkMoves) move();
    // distman's caches watch this file to learn that something changed.
    if (changesDisk(this.draft))
      this.writeText("", childOf(this.site.state?.path as string, "epoch"), `${Date.now()}000000\n`);
    return { ...this.draft.finish([]), outcomes: this.outcomes };
  }

  private writeText(pkg: string, path: string, text: string): void {
    const stats = this.draft.disk.stat(path);
    if (stats?.isDirectory())
      this.draft.problems.push(
        new RinstallError("conflict", `${path} is a directory, but a file goes there`, { hint: "move it away" }),
      );
    const mode = this.site.directoryMode & 0o666;
    this.draft.write(
      pkg,
      path,
      {
        action: "record",
        source: "info",
        content: { type: "bytes", bytes: Buffer.from(text) },
        mode,
      },
      stats,
    );
  }

  /** A directory goes file by file, so that the executor notices any that changes meanwhile. */
  private setAside(pkg: string, path: string, isInside: boolean = false): void {
    const stats = this.draft.disk.stat(path);
    if (!stats) return;
    if (stats.isDirectory()) {
      this.draft.ensureDirectory(pkg, this.draft.copyPathOf(pkg, path));
      for (const name of readdirSync(path).sort()) this.setAside(pkg, childOf(path, name), true);
    } else {
      this.draft.setAside(pkg, path, stats);
      if (isInside) this.draft.remove(pkg, path, stats);
    }
    if (!isInside)
      this.draft.warnings.push(`${path} was not a deployment; it is set aside as ${this.draft.copyPathOf(pkg, path)}`);
  }
}
