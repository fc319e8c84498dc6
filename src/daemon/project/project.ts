/** The live project: it takes in changes, one refresh at a time, and keeps the last good graph. */

import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { error, hasErrors } from '../../graph/diagnostic.js';
import { append, unique } from '../../graph/lists.js';
import { projectPath } from '../../graph/paths.js';
import { describeError } from '../../graph/user-error.js';
import type { DiskInput } from '../../graph/world/disk-input.js';
import type { World } from '../../graph/world/world.js';
import type { Environment, GenerateOptions, Problem } from '../../ipc/protocol.js';
import { betweenBuilds, withoutTurn } from '../build/turns.js';
import { Generator } from './generator.js';
import { Outputs, type Snapshot } from './outputs.js';
import { toProblems } from './problems.js';

export interface ProjectSettings {
  readonly options: GenerateOptions;
  readonly env: Environment;
  /** The config and target were just typed, so it is an error if they name nothing. */
  readonly justTyped?: boolean;
  /** `regenerate` is ninja's call, which leaves the remembered options alone. */
  readonly mode?: 'write' | 'regenerate' | 'read only';
}

export interface Refresh {
  /** The paths and `$NAME`s that changed. */
  readonly causes: readonly string[];
  readonly evaluated: readonly string[];
  readonly graphChanged: boolean;
  readonly rewritten: boolean;
  readonly milliseconds: number;
}

interface Request {
  /** Undefined is all of them. */
  readonly inputs?: readonly DiskInput[] | undefined;
  readonly env?: Environment | undefined;
  readonly rerun?: 'all' | 'failed';
  /** Also put back the outputs that are missing. */
  readonly repairs?: boolean;
}

interface Setup {
  readonly settings: ProjectSettings;
  readonly generator: Generator;
  readonly outputs: Outputs | undefined;
  /** Inputs that were found changed, and are not in the graph yet. */
  readonly unapplied: DiskInput[];
  problems: readonly Problem[] | undefined;
  snapshot: Snapshot | undefined;
  isPublished: boolean;
  isSettled: boolean;
}

const VERIFIED_PER_TURN = 100;
const PATIENCE_MS = 1000;

export class Project extends EventEmitter<{ refreshed: [Refresh]; touched: [] }> {
  generation = 0;
  /** The passwords of the last graph, and of the last good one. */
  secrets: readonly string[] = [];
  private setup: Setup;
  private queue: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private busy: { since: number; until: Promise<unknown> } | undefined;

  constructor(
    readonly root: string,
    settings: ProjectSettings,
  ) {
    super();
    this.setMaxListeners(0);
    this.setup = this.setUp(settings);
  }

  get options(): GenerateOptions {
    return this.setup.settings.options;
  }

  get world(): World {
    return this.setup.generator.world;
  }

  get outputs(): Outputs | undefined {
    return this.setup.outputs;
  }

  /** The last graph without errors. */
  get snapshot(): Snapshot | undefined {
    return this.setup.snapshot;
  }

  get problems(): readonly Problem[] {
    return this.setup.problems ?? [];
  }

  /** Not evaluated yet. */
  get isNew(): boolean {
    return this.setup.problems === undefined;
  }

  get ok(): boolean {
    return this.setup.problems !== undefined && !hasErrors(this.setup.problems);
  }

  /** Checks every input against the disk, so that the result does not depend on any watcher. */
  sync(env?: Environment, rerun: Request['rerun'] = 'failed'): Promise<void> {
    return this.track(this.inTurn(() => this.refresh(this.setup, { env, rerun, repairs: true })));
  }

  /** The fast path, for a watcher that knows which inputs to suspect. It is asked when its turn has come. */
  recheck(suspects: () => readonly DiskInput[] | undefined): Promise<void> {
    return this.track(this.inTurn(() => this.refresh(this.setup, { inputs: suspects() })));
  }

  /** Waits for the refreshes that are under way, unless they are stuck behind a slow capture. */
  async caughtUp(): Promise<void> {
    if (!this.busy) return;
    const patience = this.busy.since + PATIENCE_MS - performance.now();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      this.busy.until,
      new Promise((resolve) => (timer = setTimeout(resolve, Math.max(0, patience)))),
    ]);
    clearTimeout(timer);
  }

  /** Starts afresh with other settings. They take effect only if they give no errors. */
  reconfigure(settings: ProjectSettings): Promise<readonly Problem[]> {
    return this.inTurn(async () => {
      const setup = this.setUp(settings);
      await this.refresh(setup, { repairs: true });
      return setup.problems ?? [];
    });
  }

  /**
   * What follows the manifest: the editors' files, and a check that the stamp hides no change. With `yields`, it gives
   * way to any refresh that is waiting, and returns false.
   */
  settle({ yields = false } = {}): Promise<boolean> {
    return this.inTurn(async () => {
      const { setup } = this;
      const shouldStop = (): boolean => yields && this.queued > 1;
      for (let attempt = 0; attempt < 3; attempt++) {
        const { snapshot, outputs } = setup;
        if (!snapshot || !outputs || !this.ok || !setup.isPublished || setup.isSettled) break;
        await outputs.writeEditorFiles(snapshot, shouldStop);
        if (shouldStop()) return false;
        // The database is in the root, whose timestamp it moves.
        outputs.manifest.stamp(snapshot.manifest);
        const isQuiet = await this.verify(setup, outputs, shouldStop);
        if (setup.unapplied.length > 0) await this.refresh(setup, { inputs: [] });
        if (shouldStop()) return false;
        setup.isSettled = isQuiet;
      }
      return true;
    });
  }

  /** Deletes lost outputs now, unless a build is running. The next build does it then. */
  async pruneIfIdle(): Promise<void> {
    const { snapshot, outputs } = this.setup;
    if (snapshot && this.ok) await betweenBuilds(this.options.builddir, () => outputs?.prune(snapshot));
  }

  private track(refresh: Promise<void>): Promise<void> {
    const until: Promise<unknown> = refresh
      .catch(() => undefined)
      .then(
        () =>
          (this.busy =
            this.busy?.until === until ? undefined : this.busy && { ...this.busy, since: performance.now() }),
      );
    this.busy = { since: this.busy?.since ?? performance.now(), until };
    return refresh;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    this.queued++;
    const result = this.queue.then(work).finally(() => this.queued--);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private setUp(settings: ProjectSettings): Setup {
    const { root } = this;
    const { options, env, mode } = settings;
    const generator: Generator = new Generator(root, options, withoutTurn(env), async (command) =>
      // execa takes long to load, and many projects have no capture.
      (await import('./capture.js')).runCapture(command, {
        root,
        env: generator.world.environment,
        timeoutSeconds: options.captureTimeout,
      }),
    );
    const outputs = mode === 'read only' ? undefined : new Outputs(root, options, mode === 'regenerate');
    return {
      settings,
      generator,
      outputs,
      unapplied: [],
      problems: undefined,
      snapshot: undefined,
      isPublished: false,
      isSettled: false,
    };
  }

  /** Returns whether nothing has changed, and nothing is newer than the stamp. */
  private async verify(
    { generator: { world }, unapplied }: Setup,
    { manifest }: Outputs,
    shouldStop: () => boolean,
  ): Promise<boolean> {
    const inputs = world.diskInputs();
    let isQuiet = true;
    for (let start = 0; start < inputs.length && !shouldStop(); start += VERIFIED_PER_TURN) {
      const { changed, touched } = world.recheck(inputs.slice(start, start + VERIFIED_PER_TURN));
      append(unapplied, changed);
      isQuiet &&= changed.length === 0 && touched.every(({ modified }) => !manifest.isOlderThan(modified));
      await nextTurn();
    }
    return isQuiet;
  }

  private async refresh(setup: Setup, { inputs, env, rerun, repairs = false }: Request): Promise<void> {
    const started = performance.now();
    const { generator, outputs, settings, snapshot: before } = setup;
    const { world, evaluator } = generator;
    const { changed, touched } = world.recheck(inputs);
    const causes = unique([...setup.unapplied.splice(0), ...changed].map(({ path }) => projectPath(this.root, path)));
    if (env) {
      // Where the client lacks a variable that the graph read, the last value holds.
      const merged = { ...settings.env, ...Object.fromEntries(world.variablesRead()), ...env };
      append(
        causes,
        world.setEnvironment(withoutTurn(merged)).map((name) => `$${name}`),
      );
    }
    const captures = rerun ? world.captures.commands(rerun) : [];
    const needsRepair = repairs && before && outputs && !(setup.isPublished && outputs.areIntact(before));
    if (setup.problems && causes.length === 0 && captures.length === 0 && !(needsRepair || (repairs && !this.ok))) {
      // Ninja would regenerate for a newer timestamp, though nothing is different.
      if (touched.every(({ modified }) => !outputs?.manifest.isOlderThan(modified))) return;
      setup.isSettled = false;
      return void this.emit('touched');
    }

    setup.isSettled = false;
    evaluator.evaluated.clear();
    const { graph, manifest, diagnostics } = await generator.generate({
      rerun: captures,
      justTyped: settings.justTyped && !setup.problems,
    });
    let rewritten = false;
    let all = diagnostics;
    try {
      if (manifest) {
        const snapshot = { graph, manifest, options: settings.options };
        // A missing manifest may be the start of `rm -r`, which a new file would make fail. A later sync puts it back.
        const publishes = repairs || !before || outputs?.manifest.isIntact();
        setup.isPublished = false;
        if (outputs && publishes) rewritten = outputs.publish(snapshot, world.variablesRead());
        setup.isPublished = publishes === true;
        setup.snapshot = snapshot;
      } else if (before) {
        outputs?.manifest.unstamp(before.manifest);
      }
    } catch (thrown) {
      all = [...diagnostics, error(undefined, `cannot write ${settings.options.output}: ${describeError(thrown)}`)];
    }
    this.secrets = unique([...graph.secrets, ...(this.snapshot?.graph.secrets ?? [])]);
    setup.problems = toProblems(all, this.secrets);
    if (setup !== this.setup && hasErrors(all)) return;

    this.setup = setup;
    const graphChanged =
      setup.snapshot?.graph !== before?.graph &&
      (!before || rewritten || evaluator.evaluated.size > 0 || !setup.isPublished);
    if (graphChanged) this.generation++;
    const milliseconds = performance.now() - started;
    world.passes.sweep();
    this.emit('refreshed', { causes, evaluated: [...evaluator.evaluated], graphChanged, rewritten, milliseconds });
  }
}
