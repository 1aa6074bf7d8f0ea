// Putting a file on disk before the rule for access.

import { realpathSync, type Stats, statSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import type { Claim, FileClaim } from "../../layout/types.js";
import { lineageOf, parentOf } from "../../os/paths.js";
import { type FileEntry, formatMode, parseMode, type RecordEntry } from "../../record/model.js";
import type { AccessMark } from "../../record/previous.js";
import type { ExistingFile } from "../disk/existing-file.js";
import type { Planning } from "../planning.js";
import { asWritten, letsAllIn, ourIds } from "./on-disk.js";
import { AccessRemarks } from "./remarks.js";
import {
  type Access,
  type AccessFacts,
  decideAccess,
  type FullAccess,
  isOpenToAll,
  isSameAccess,
  type ModeHistory,
  markOf,
  restoredAccess,
  SET_ID,
} from "./rule.js";

/** In a rollback: the access of a kept file, and that which the update gave to its successor. */
export interface EarlierAccess {
  access: FullAccess;
  /** An earlier release did not note it. */
  given?: AccessMark;
}

/** What becomes of the bytes on disk. They are `joined` by the package's in a merge, or by an offer beside them. */
export type Fate = "replaced" | "stays" | "joined";

export interface Inheritance {
  access: Access;
  chosen: number;
  /** Whether the file on disk has other access now. */
  isChange: boolean;
  /** The package asks for another owner, whom the user's bytes do not go to. */
  awaitsOwner: boolean;
  /** Gives the warnings and notes. Call it if the file is written. */
  announce(): void;
}

interface Target {
  location: string;
  stats: Stats;
  /** It relies on a directory to keep others out. */
  isHidden?: boolean;
}

export function ownerTextOf({ owner, entry, content }: FileClaim): string | undefined {
  return owner && content.type !== "link"
    ? `${owner.uid < 0 ? "" : entry.owner}:${owner.gid < 0 ? "" : entry.group}`
    : undefined;
}

export class Inheritor {
  readonly remarks: AccessRemarks;

  constructor(
    private readonly planning: Planning,
    private readonly earlier: ReadonlyMap<Claim, EarlierAccess> = new Map(),
  ) {
    this.remarks = new AccessRemarks(planning.draft, planning.access.seesAttributes);
  }

  /** Whether neither the package nor anyone else has changed the file's access, which spares a look at its attributes. */
  isSettled(file: ExistingFile): boolean {
    const { claim, stats } = file;
    const previous = file.previous as FileEntry | undefined;
    if (previous?.chosenBits || previous?.leftMode || this.earlier.has(claim)) return false;
    const isSameMode = (stats.mode & 0o7777) === claim.mode && previous?.mode === formatMode(claim.mode);
    return isSameMode && ownerTextOf(claim) === previous?.owner && !this.isPlanted(file);
  }

  /** The access for what is written in place of `file`, or beside it. Nothing if the package's own applies. */
  from(file: ExistingFile, fate: Fate): Inheritance | undefined {
    const { claim, location, stats, previous, local, shipped } = file;
    const { access: reader, disk } = this.planning;
    const isConfig = claim.config || previous?.replace === false;
    const source =
      stats.isSymbolicLink() && isConfig ? this.closedTargetOf(location, stats) : ({ location, stats } as Target);
    if (!source || !(source.isHidden || source.stats.isFile()) || claim.content.type === "link") return undefined;

    const onDisk = reader.accessOf(source.location, source.stats);
    const holdsEdits = fate !== "replaced";
    const hasPrivileges = (onDisk.mode & SET_ID) !== 0 || Object.keys(onDisk.attributes).length > 0;
    const facts: AccessFacts = {
      before: historyOf(file, isConfig),
      onDisk,
      wanted: { mode: claim.mode, ...newIdsOf(file) },
      isConfig,
      holdsEdits,
      // Only a privilege is worth reading the file for.
      isSameContent: hasPrivileges && (fate === "stays" || (fate === "replaced" && local.equals(shipped))),
    };
    const isPlanted = this.isPlanted(file);
    const seen = isPlanted ? asWeLeftIt(facts, file) : facts;
    const earlier = holdsEdits ? undefined : this.earlier.get(claim);
    const given = earlier && (isPlanted ? markOf(seen.onDisk) : (earlier.given ?? likelyGiven(earlier.access, facts)));
    const decision =
      earlier && given ? restoredAccess(earlier.access, given, seen.onDisk, isConfig) : decideAccess(seen);
    if (source.isHidden) Object.assign(decision, asWritten({ mode: claim.mode & 0o700 }), { chosen: 0o077 });

    const isCustomised = isConfig || onDisk.mode !== facts.before.asked;
    const { uid = decision.owner.uid, gid = decision.owner.gid } = facts.wanted;
    const shown = disk.show(claim.path);
    const inheritance: Inheritance = {
      access: this.forWriting(decision, location),
      chosen: decision.chosen,
      isChange: !isSameAccess(decision, onDisk),
      awaitsOwner: uid !== decision.owner.uid || gid !== decision.owner.gid,
      announce: () => {
        if (isPlanted) this.remarks.onPlanted(shown, stats.uid);
        else this.remarks.onDecision(shown, facts, decision, earlier?.access);
        if (!isCustomised || !(reader.hasUnseenAcl(source.location) ?? onDisk.mode !== facts.before.asked)) return;
        inheritance.access.mode &= 0o700;
        this.remarks.onLostAcl(shown);
      },
    };
    return inheritance;
  }

  /** For a file that was deleted: no one whom the record says that the administrator shut out gets it back. */
  forMissing(claim: FileClaim, previous: RecordEntry | undefined): Pick<Inheritance, "access" | "chosen"> | undefined {
    const { leftMode, mode = "", chosenBits } = (previous ?? {}) as Partial<FileEntry>;
    const chosen = (parseMode(chosenBits) ?? 0) & ~(parseMode(leftMode ?? mode) as number);
    return chosen & 0o077 ? { access: { mode: claim.mode & ~chosen, owner: claim.owner }, chosen } : undefined;
  }

  /** In a rollback, for a file with no successor: the access that it had. */
  earlierAccessOf(claim: FileClaim, location: string): Access | undefined {
    const { access: reader } = this.planning;
    const access = this.earlier.get(claim)?.access;
    const mayLoseAcl = access && access.mode !== claim.mode && reader.hasUnseenAcl(claim.sourcePath) !== false;
    return access && this.forWriting(mayLoseAcl ? { ...access, mode: access.mode & 0o700 } : access, location);
  }

  /** Leaves out what a new file gets anyway, so that any thread can write it. */
  private forWriting({ mode, owner, attributes }: FullAccess, location: string): Access {
    const ours = ourIds();
    const isPlain = owner.uid === ours.uid && owner.gid === ours.gid && isOpenToAll({ mode }) && !(mode & 0o2020);
    const hasAttributes = Object.keys(attributes).length > 0 || this.planning.access.defaultsIn(parentOf(location));
    return { mode, owner: isPlain ? undefined : owner, attributes: hasAttributes ? attributes : undefined };
  }

  /** Other bytes, from an account that neither installed the package nor was named by it: a self-updater's, say. */
  private isPlanted({ claim, stats, previous, local, recorded }: ExistingFile): boolean {
    if (!previous?.replace || claim.config) return false;
    const accounts = [ourIds().uid, claim.owner?.uid, this.planning.ledger.installers.get(claim.package)];
    return !accounts.includes(stats.uid) && !local.equals(recorded);
  }

  /** What configuration that is a symlink leads to, unless anyone can read that. */
  private closedTargetOf(link: string, linkStats: Stats): Target | undefined {
    const { access: reader } = this.planning;
    const location = tolerating([...ABSENT, "ELOOP", "EACCES"], () => realpathSync.native(link));
    // It may lead to a volume of secrets that is not mounted.
    if (location === undefined) return { location: link, stats: linkStats, isHidden: true };
    const [stats, shared] = [statSync(location), lineageOf(link)];
    const isHidden = lineageOf(parentOf(location)).some(
      (directory) => !shared.includes(directory) && !letsAllIn(reader.directoryAt(directory) ?? { mode: 0 }),
    );
    return isHidden || !isOpenToAll(reader.forCopy(location, stats)) ? { location, stats, isHidden } : undefined;
  }
}

/** Without a recorded mode, as from the Rust rinstall, configuration is taken to have been shipped public. */
function historyOf({ claim, stats, previous }: ExistingFile, isConfig: boolean): ModeHistory {
  const { mode, leftMode, chosenBits } = (previous ?? {}) as Partial<FileEntry>;
  const asked = parseMode(mode) ?? (isConfig ? 0o644 | (stats.mode & 0o111) : claim.mode);
  return { asked, left: parseMode(leftMode) ?? asked, chosen: parseMode(chosenBits) ?? 0 };
}

/** An earlier release carried all access over, but for a mode or an owner that the package changed. */
function likelyGiven(earlier: FullAccess, { before, onDisk, wanted }: AccessFacts): AccessMark {
  const hasOtherOwner = wanted.uid !== undefined || wanted.gid !== undefined;
  const mode = onDisk.mode === earlier.mode ? earlier.mode : before.asked;
  return markOf({ ...earlier, mode, owner: hasOtherOwner ? onDisk.owner : earlier.owner });
}

function newIdsOf({ claim, previous }: ExistingFile): { uid?: number; gid?: number } {
  const [was, is] = [(previous as FileEntry | undefined)?.owner, ownerTextOf(claim)].map((text) =>
    (text ?? ":").split(":"),
  );
  const idOf = (key: "uid" | "gid", index: number): number | undefined =>
    was?.[index] === is?.[index] ? undefined : is?.[index] ? claim.owner?.[key] : ourIds()[key];
  return { uid: idOf("uid", 0), gid: idOf("gid", 1) };
}

/** The facts without a planted file. Only what is filled in from a template may hold a secret, and so stays as closed. */
function asWeLeftIt(facts: AccessFacts, { claim }: ExistingFile): AccessFacts {
  const isClosed = claim.content.type === "bytes" && !isOpenToAll(facts.onDisk);
  const mode = facts.before.left & ~(facts.before.chosen & SET_ID) & (isClosed ? 0o700 : 0o7777);
  return { ...facts, onDisk: asWritten({ mode, owner: claim.owner }) };
}
