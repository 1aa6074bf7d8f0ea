import { RinstallError, throwIfAny } from "../errors.js";
import { isWithin } from "../os/paths.js";
import { Disk } from "../plan/disk/disk.js";
import type { Site } from "../plan/site.js";
import { notInstalled } from "../plan/uninstall.js";
import { describeUnreadable, Ledger } from "../record/ledger.js";
import type { PackageRecord } from "../record/model.js";

/** A read-only look at the records of one site. */
export class Installation {
  readonly disk: Disk;
  private readonly ledger: Ledger;
  private readonly stateDirectory: string;

  constructor(readonly site: Site) {
    const { destdir, state } = site;
    this.disk = new Disk(destdir);
    this.stateDirectory = state?.path ?? "/";
    this.ledger = new Ledger(state?.location, (path) => this.disk.locationOf(path));
  }

  get packages(): string[] {
    return [...this.ledger.records.keys()];
  }

  installerOf(pkg: string): number | undefined {
    return this.ledger.installers.get(pkg);
  }

  /** The packages named or, without any, all: those whose record cannot be read too, so that this is an error. */
  orAll(named: readonly string[]): string[] {
    return named.length > 0 ? [...named] : [...this.packages, ...this.ledger.unreadable.keys()];
  }

  get warnings(): string[] {
    return [...this.ledger.unreadable].map(([pkg, error]) => describeUnreadable(pkg, error));
  }

  recordsOf(packages: readonly string[]): [string, PackageRecord][] {
    const { records, unreadable } = this.ledger;
    const where = this.disk.show(this.stateDirectory);
    throwIfAny(
      packages
        .filter((pkg) => !records.has(pkg))
        .map((pkg) => unreadable.get(pkg) ?? notInstalled(pkg, where, this.packages)),
    );
    return packages.map((pkg) => [pkg, records.get(pkg) as PackageRecord]);
  }

  /** Under a destdir, `absolute` may include it or not. */
  ownersOf(absolute: string): readonly string[] {
    const staged = new Disk().locationOf(absolute);
    const owners = this.ledger.ownersOf(
      isWithin(this.disk.destdir?.location ?? "/", staged) ? staged : this.disk.locationOf(absolute),
    );
    if (owners.length > 0) return owners;
    throw new RinstallError("not-found", `no package owns ${absolute}`, {
      hint: `the records searched are those in ${this.disk.show(this.stateDirectory)}`,
    });
  }
}
