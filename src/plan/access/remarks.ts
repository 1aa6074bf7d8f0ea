// What the user hears of access that did not simply carry over.

import { commandLineOf } from "../../os/printable.js";
import { formatMode } from "../../record/model.js";
import { describeCapabilities } from "./capability.js";
import { type AccessFacts, type Decision, type FullAccess, isSameAccess, SET_ID } from "./rule.js";
import { CAPABILITY } from "./xattrs.js";

export class AccessRemarks {
  private readonly narrowed = new Set<string>();

  constructor(
    private readonly plan: { warnings: string[]; notes: string[] },
    private readonly seesAttributes: boolean,
  ) {}

  /** `earlier` is the access that a rollback meant to give back. */
  onDecision(shown: string, facts: AccessFacts, decision: Decision, earlier?: FullAccess): void {
    const { warnings, notes } = this.plan;
    const { before, onDisk, wanted, isConfig } = facts;
    if (!this.seesAttributes)
      notes.push("replaced files lose any extended attributes, because the optional package @napi-rs/xattr is missing");
    if (earlier) {
      const isAsExpected = isSameAccess(decision, onDisk) || (isSameAccess(decision, earlier) && decision.chosen === 0);
      if (!isAsExpected)
        warnings.push(
          `the access to ${shown} was changed after the update, so only those who could read both versions can read it now`,
        );
    } else if (!isConfig && wanted.mode & ~decision.mode) this.narrowed.add(shown);
    else if (isConfig && decision.mode & ~wanted.mode & 0o004)
      notes.push(
        `anyone can read ${shown}, as before, though its package asks for the mode ${formatMode(wanted.mode)}`,
      );

    const lost = onDisk.mode & SET_ID & ~decision.mode & ~before.asked;
    const bits = [lost & 0o4000 && "u+s", lost & 0o2000 && "g+s"].filter(Boolean).join(",");
    const capabilities = CAPABILITY in decision.attributes ? undefined : onDisk.attributes[CAPABILITY];
    if (lost) this.onLostPrivilege(shown, "set-id bit", ["chmod", bits]);
    if (capabilities) this.onLostPrivilege(shown, "capabilities", ["setcap", describeCapabilities(capabilities)]);
  }

  onPlanted(shown: string, uid: number): void {
    this.plan.warnings.push(
      `${shown} had been replaced by a file that user ${uid} owned; its successor inherits no access from that`,
    );
  }

  onLostAcl(shown: string): void {
    this.plan.warnings.push(
      `an ACL on ${shown} cannot be kept without the package @napi-rs/xattr, so only its owner has access now; set the ACL again`,
    );
  }

  /** Call it once the files are planned. */
  sumUp(): void {
    const [first] = this.narrowed;
    const others = this.narrowed.size > 1 ? ` and ${this.narrowed.size - 1} more files` : "";
    if (first)
      this.plan.notes.push(
        `access that was taken away from ${first}${others} stays away; "rinstall verify" shows the package's mode`,
      );
  }

  private onLostPrivilege(shown: string, what: string, command: string[]): void {
    this.plan.warnings.push(
      `the new ${shown} does not get the old one's ${what}; to grant that again, run: ${commandLineOf([...command, shown])}`,
    );
  }
}
