/** The live project: it puts refreshes in order, changes its options, and says what happened. */

import { EventEmitter } from 'node:events';
import type { Environment } from '../base/environment.js';
import type { World } from '../graph/world/world.js';
import type { Caller, GenerateOptions, Problem } from '../ipc/protocol.js';
import type { DiskInput } from '../system/disk-input.js';
import { betweenBuilds } from './build-lock.js';
import type { Outputs, Snapshot } from './outputs.js';
import { Queue } from './queue.js';
import { type ProjectSettings, type Refresh, Refresher, type RefreshRequest } from './refresher.js';

/** A project that keeps changing is left with a stamp that makes ninja regenerate, which is safe. */
const SETTLE_TRIES = 3;

/** Builds what a refresh waits for, and refreshes again. The queue is free meanwhile, so that queries are answered. */
async function withDependencies(
  caller: Caller | undefined,
  refresh: (isForced: boolean) => Promise<Refresher>,
): Promise<void> {
  const builds = new Map<string, number>();
  let refresher = await refresh(false);
  while (refresher.isWaiting && caller && !caller.signal.aborted) {
    await refresher.buildDependencies(caller, builds);
    refresher = await refresh(true);
  }
}

export class Project extends EventEmitter<{ refreshed: [Refresh]; unsettled: [] }> {
  generation = 0;
  private refresher: Refresher;
  private readonly queue = new Queue();

  constructor(
    readonly root: string,
    settings: ProjectSettings,
  ) {
    super();
    this.setMaxListeners(0);
    this.refresher = new Refresher(root, settings);
  }

  get options(): GenerateOptions {
    return this.refresher.settings.options;
  }

  get world(): World {
    return this.refresher.world;
  }

  get outputs(): Outputs | undefined {
    return this.refresher.outputs;
  }

  get snapshot(): Snapshot | undefined {
    return this.refresher.snapshot;
  }

  get problems(): readonly Problem[] {
    return this.refresher.problems ?? [];
  }

  get secrets(): readonly string[] {
    return this.refresher.secrets;
  }

  /** Not evaluated yet. */
  get isNew(): boolean {
    return this.refresher.problems === undefined;
  }

  get ok(): boolean {
    return this.refresher.ok;
  }

  /** Some dependency is not built, so the snapshot lacks its packages, and must not be built from. */
  get isWaiting(): boolean {
    return this.refresher.isWaiting;
  }

  /**
   * Checks every input against the disk, so that the result does not depend on any watcher. Dependencies are built
   * only for a `caller`, who hears of it and can stop it.
   */
  sync(env?: Environment, rerun: RefreshRequest['rerun'] = 'failed', caller?: Caller): Promise<void> {
    return withDependencies(caller, (isForced) =>
      this.queue.add(
        async () => {
          await this.refresh({ env, rerun: isForced ? 'failed' : rerun, repairs: true, isForced });
          return this.refresher;
        },
        { awaited: true },
      ),
    );
  }

  /** Like `sync`, but for files it goes by what the watcher has reported. */
  adopt(env: Environment | undefined, rerun: RefreshRequest['rerun']): Promise<void> {
    return this.queue.add(() => this.refresh({ inputs: [], env, rerun }), { awaited: true });
  }

  /** For a change to what the manifest is made from that the world does not see. */
  generateAgain(): Promise<void> {
    return this.queue.add(() => this.refresh({ inputs: [], isForced: true }), { awaited: true });
  }

  /** The fast path, for a watcher that knows which inputs to suspect. It is asked when its turn has come. */
  recheck(suspects: () => readonly DiskInput[] | undefined): Promise<void> {
    return this.queue.add(() => this.refresh({ inputs: suspects() }), { awaited: true });
  }

  /** Waits for the refreshes that are under way, unless they are stuck. */
  caughtUp(): Promise<void> {
    return this.queue.caughtUp();
  }

  /** Starts afresh with other settings. They take effect only if they give no errors. */
  async reconfigure(settings: ProjectSettings, caller?: Caller): Promise<readonly Problem[]> {
    const refresher = new Refresher(this.root, settings);
    await withDependencies(caller, (isForced) =>
      this.queue.add(async () => {
        const refresh = await refresher.refresh({ repairs: true, isForced });
        if (refresher.ok && !(caller && refresher.isWaiting)) {
          this.refresher = refresher;
          this.announce(refresh);
        }
        return refresher;
      }),
    );
    return refresher.problems ?? [];
  }

  /** Does what follows the manifest. With `yields`, it gives way to whatever else is waiting, and returns false. */
  settle({ yields = false } = {}): Promise<boolean> {
    return this.queue.add(async () => {
      const shouldStop = (): boolean => yields && this.queue.length > 1;
      for (let tries = 0; tries < SETTLE_TRIES && this.ok && this.refresher.stage === 'published'; tries++) {
        await this.refresher.settle(shouldStop);
        this.announce(await this.refresher.refresh({ inputs: [] }));
        if (shouldStop()) return false;
      }
      return true;
    });
  }

  /** Deletes lost outputs now, unless a build is running. The next build does it then. */
  async pruneIfIdle(): Promise<void> {
    const { snapshot, outputs, ok, isWaiting } = this.refresher;
    if (snapshot && ok && !isWaiting) await betweenBuilds(this.options.builddir, () => outputs?.prune(snapshot));
  }

  private async refresh(request: RefreshRequest): Promise<void> {
    const wasSettled = this.refresher.stage === 'settled';
    this.announce(await this.refresher.refresh(request));
    if (wasSettled && this.refresher.stage !== 'settled') this.emit('unsettled');
  }

  private announce(refresh: Refresh | undefined): void {
    if (!refresh) return;
    if (refresh.graphChanged) this.generation++;
    this.emit('refreshed', refresh);
  }
}
