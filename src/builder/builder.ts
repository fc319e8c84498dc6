/** Builds as requests: each waits for the lock, brings the manifest up to date, and can be cancelled. */

import { EventEmitter } from 'node:events';
import type { Environment } from '../base/environment.js';
import { UserError } from '../base/user-error.js';
import type { BuildParams, BuildResult, BuildState, Caller, Params, Problem } from '../ipc/protocol.js';
import { takeBuildLock, withoutLock } from '../project/build-lock.js';
import type { Snapshot } from '../project/outputs.js';
import { problemLine } from '../project/problems.js';
import type { Project } from '../project/project.js';
import { finishStoring } from '../store/pending.js';
import { Pause } from '../system/suspension.js';
import { Bookkeeper } from './bookkeeper.js';
import { Commentary, distinctProblems } from './commentary.js';
import { execute, type Outcome, standingWarnings } from './execution.js';
import { select, selectForCleaning } from './selection.js';

interface Build {
  state: BuildState;
  readonly caller: Caller;
  readonly cancel: AbortController;
}

export interface BuildHooks {
  /** Called when the build has seen the disk, so that later changes are known not to be in it. */
  readonly onSynced?: () => void;
  /** A round of a watch, which runs a capture again only where something says that it is stale. */
  readonly isRound?: boolean;
}

interface LockSettings {
  readonly env?: Environment | undefined;
  readonly pause?: Pause;
}

export function emptyResult(build: number): BuildResult {
  return {
    build,
    ok: false,
    cancelled: false,
    diagnostics: [],
    programs: [],
    tests: [],
    actions: [],
    remaining: null,
    standingWarnings: 0,
    restored: 0,
  };
}

export class Builder extends EventEmitter<{ state: [BuildState, Caller]; diagnostics: [] }> {
  readonly books: Bookkeeper;
  /** Whether the last build would find nothing to do if it were asked for again. */
  isSettled = false;
  /** Those of the last build. */
  private problems: readonly Problem[] = [];
  private readonly active = new Map<Build, Promise<unknown>>();
  private readonly pauses = new WeakMap<Caller, Pause>();
  private lastId = 0;

  constructor(private readonly project: Project) {
    super();
    this.setMaxListeners(0);
    this.books = new Bookkeeper(project);
  }

  /** The last build's, and the warnings of every step that has not run since it gave them. */
  get diagnostics(): Problem[] {
    const { snapshot } = this.project;
    const standing = snapshot ? standingWarnings(this.books.ledger(), snapshot.manifest.plan) : [];
    return distinctProblems([...this.problems, ...standing]);
  }

  get states(): BuildState[] {
    return [...this.active.keys()].map(({ state }) => state);
  }

  build(params: BuildParams, caller: Caller, hooks: BuildHooks = {}): Promise<BuildResult> {
    const build: Build = {
      state: { build: ++this.lastId, targets: params.targets ?? [], state: 'waiting' },
      caller,
      cancel: new AbortController(),
    };
    const result = this.conduct(build, params, hooks);
    this.active.set(build, result);
    return result;
  }

  /** One build by number; else the caller's own; else, if it has none, the one that is running. */
  cancel(id: number | undefined, caller: Caller): number[] {
    const all = [...this.active.keys()];
    const own = all.filter((build) => build.caller === caller);
    const chosen =
      id !== undefined
        ? all.filter(({ state }) => state.build === id)
        : own.length > 0
          ? own
          : all.filter(({ state }) => state.state === 'running');
    for (const build of chosen) build.cancel.abort();
    return chosen.map(({ state }) => state.build);
  }

  /** While it is on, the caller's running build is stopped, and no other of its builds starts. */
  pauseOf(caller: Caller): Pause {
    const pause = this.pauses.get(caller) ?? new Pause().setMaxListeners(0);
    this.pauses.set(caller, pause);
    return pause;
  }

  async cancelAll(): Promise<void> {
    for (const build of this.active.keys()) build.cancel.abort();
    await Promise.allSettled(this.active.values());
    await finishStoring();
  }

  async clean(params: Params<'clean'>, caller: Caller): Promise<number> {
    const onWait = (): void => caller.notify('build/state', { build: 0, targets: [], state: 'waiting' });
    const removed = await this.withLock({}, caller.signal, onWait, async (isInPlace) => {
      await untilAborted(this.project.sync(undefined, 'failed', caller), caller.signal);
      if (!isInPlace()) return undefined;
      const { ok, root, snapshot, outputs, problems } = this.project;
      if (!ok || !snapshot) throw new UserError(`cannot tell what to clean:\n${problems.map(problemLine).join('\n')}`);
      return outputs?.clean(snapshot, selectForCleaning(root, snapshot, params)) ?? 0;
    });
    return removed ?? 0;
  }

  /** Has the ledger take in what has changed on disk, and builds nothing. */
  async review(env: Environment | undefined, signal: AbortSignal): Promise<void> {
    const { snapshot, options } = this.project;
    const release = await takeBuildLock(options.builddir, env, signal, () => undefined);
    try {
      if (release && snapshot)
        await this.books.audit(snapshot, { env, signal: AbortSignal.any([signal]), writes: false }, () =>
          Promise.resolve(),
        );
    } finally {
      release?.();
    }
  }

  private async conduct(build: Build, params: BuildParams, hooks: BuildHooks): Promise<BuildResult> {
    const { caller, cancel } = build;
    const onGone = (): void => cancel.abort();
    caller.signal.addEventListener('abort', onGone);
    let outcome: Outcome | undefined;
    try {
      outcome = await this.withLock(
        { env: params.env, pause: this.pauseOf(caller) },
        cancel.signal,
        () => this.announce(build, 'waiting'),
        (isInPlace) => this.syncAndRun(build, params, hooks, isInPlace),
      );
    } finally {
      caller.signal.removeEventListener('abort', onGone);
      this.active.delete(build);
      this.announce(build, cancel.signal.aborted ? 'cancelled' : outcome?.ok ? 'succeeded' : 'failed');
    }
    const cancelled = cancel.signal.aborted;
    return { ...emptyResult(build.state.build), ...(cancelled ? {} : outcome), cancelled };
  }

  /**
   * `work` syncs, so that what was saved during the wait counts. That may move the build directory, and the lock is then
   * for the wrong one: `work` returns undefined, and is called again.
   */
  private async withLock<T>(
    { env, pause }: LockSettings,
    signal: AbortSignal,
    onWait: () => void,
    work: (isInPlace: () => boolean) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    for (;;) {
      const { builddir } = this.project.options;
      const release = await takeBuildLock(builddir, env, signal, onWait);
      if (!release) return undefined;
      // A suspended watch must not hold up the builds that its user types meanwhile.
      const resumed = pause?.end(signal);
      if (resumed) {
        release();
        await resumed;
        continue;
      }
      try {
        await finishStoring();
        const result = await work(() => !signal.aborted && this.project.options.builddir === builddir);
        if (result !== undefined || signal.aborted) return result;
      } finally {
        release();
      }
    }
  }

  private announce(build: Build, state: BuildState['state']): void {
    build.state = { ...build.state, state };
    build.caller.notify('build/state', build.state);
    this.emit('state', build.state, build.caller);
  }

  private async syncAndRun(
    build: Build,
    params: BuildParams,
    { onSynced, isRound }: BuildHooks,
    isInPlace: () => boolean,
  ): Promise<Outcome | undefined> {
    const { project } = this;
    const { signal } = build.cancel;
    await untilAborted(project.sync(params.env, isRound ? 'failed' : 'all', { ...build.caller, signal }), signal);
    if (!isInPlace() || project.isWaiting) return undefined;
    onSynced?.();
    const { ok, snapshot, problems } = project;
    return ok && snapshot ? this.run(build, params, snapshot) : { diagnostics: problems };
  }

  private async run(build: Build, params: BuildParams, snapshot: Snapshot): Promise<Outcome> {
    const { root, outputs, problems } = this.project;
    const { signal } = build.cancel;
    const { caller } = build;
    const id = build.state.build;
    const selection = select(root, snapshot, params);
    const writes = !params.dryRun;
    if (writes) outputs?.prune(snapshot);
    if (writes && params.env) this.books.env = withoutLock(params.env);
    this.announce(build, 'running');
    for (const problem of problems) caller.notify('build/diagnostic', { build: id, ...problem });

    const commentary = new Commentary(id, caller, params.why ? snapshot.graph.secrets : undefined);
    const pause = this.pauseOf(build.caller);
    const done = await this.books.audit(snapshot, { env: params.env, signal, writes }, (audit, env) =>
      execute({ root, snapshot, selection, params, env, audit, commentary, signal, pause }),
    );
    this.isSettled = done.isSettled;
    if (writes) this.problems = [...commentary.problems.values()];
    this.emit('diagnostics');
    return { ...done.outcome, diagnostics: [...problems, ...(done.outcome.diagnostics ?? [])] };
  }
}

/** A sync can be stuck behind a slow capture, and a cancelled build should not be. */
async function untilAborted(work: Promise<void>, signal: AbortSignal): Promise<void> {
  await Promise.race([work, new Promise((resolve) => signal.addEventListener('abort', resolve))]);
}
