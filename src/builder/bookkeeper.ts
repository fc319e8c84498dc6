/** Keeps the ledger of a project's build directory open, and starts audits of it. */

import type { Environment } from '../base/environment.js';
import { Audit } from '../ledger/audit.js';
import { saveSeenWritten } from '../ledger/records/authorship.js';
import { Ledger } from '../ledger/records/ledger.js';
import { isHoldingLock } from '../project/build-lock.js';
import type { Snapshot } from '../project/outputs.js';
import type { Project } from '../project/project.js';
import { noteCircumstances } from './as-built.js';

export class Bookkeeper {
  /** That of the last build that brought one. */
  env: Environment | undefined;
  private open: Ledger | undefined;
  private audits = 0;

  constructor(private readonly project: Project) {}

  /** As it is on disk, unless one of our builds is adding to it. */
  ledger({ isNested = false } = {}): Ledger {
    const { root, options } = this.project;
    const holds = this.open?.builddir === options.builddir && (this.audits > 0 || this.open.isCurrent);
    if (!this.open || !holds) this.open = Ledger.open(root, options.builddir, { isNested });
    return this.open;
  }

  get vouchedFor(): number {
    return this.open?.facts.vouchedFor ?? 0;
  }

  /** The caller has the build directory's lock, unless it only reads. */
  async audit<T>(
    snapshot: Snapshot,
    { env, signal, writes }: { env: Environment | undefined; signal: AbortSignal; writes: boolean },
    work: (audit: Audit, env: Environment) => Promise<T>,
  ): Promise<T> {
    const { project } = this;
    const used = env ?? this.env ?? project.world.environment;
    const ledger = this.ledger({ isNested: isHoldingLock(used, project.options.builddir) });
    const captures = new Map([...project.world.captures.results()].map(([command, { output }]) => [command, output]));
    this.audits++;
    try {
      const result = await work(
        await Audit.begin(ledger, snapshot.manifest, { env: used, captures, signal, writes }),
        used,
      );
      if (writes) ledger.save();
      if (writes) noteCircumstances(snapshot, ledger);
      if (writes && saveSeenWritten(ledger)) await project.generateAgain();
      return result;
    } catch (error) {
      // What is on disk says whether a ninja was at work, and the next audit goes by that.
      this.open = undefined;
      throw error;
    } finally {
      this.audits--;
    }
  }
}
