/**
 * Builds on save.
 *
 *              change                quiet for a moment
 *     idle ─────────────▶ gathering ────────────────────▶ building ──▶ idle
 *                           ▲   │ change: wait anew          │ change
 *                           │   ╰──╮                         ▼
 *                           ╰──────┴───── finished ──── building, stale
 */

import { unique } from '../../base/lists.js';
import { projectPath } from '../../base/paths.js';
import { describeError, UserError } from '../../base/user-error.js';
import { type Builder, emptyResult } from '../../builder/builder.js';
import type { BuildParams, Caller } from '../../ipc/protocol.js';
import type { Project } from '../../project/project.js';
import type { Refresh } from '../../project/refresher.js';
import type { DiskInput } from '../../system/disk-input.js';
import { Usage } from './usage.js';
import type { Watcher } from './watcher.js';

const MOST_CAUSES = 1000;
/** Changes that come closer together than this, as from "save all" or a checkout, make one build. */
const QUIET_MS = 40;

type State =
  | { readonly name: 'idle' | 'building' | 'building, stale' | 'stopped' }
  | { readonly name: 'gathering'; readonly timer: NodeJS.Timeout };

export interface LoopParts {
  readonly project: Project;
  readonly builder: Builder;
  readonly watcher: Watcher;
}

export class BuildLoop {
  private state: State = { name: 'idle' };
  private readonly usage: Usage;
  /** Whether the graph is behind the change, and not only files that steps read. */
  private haveRulesChanged = false;
  /** The paths behind that. */
  private readonly ruleFiles = new Set<string>();

  constructor(
    private readonly parts: LoopParts,
    private readonly params: BuildParams,
    private readonly caller: Caller,
  ) {
    this.usage = new Usage(parts.project, params);
  }

  /** Builds now. Only here is a mistyped name an exception: later, a target may come back. */
  async start(): Promise<void> {
    this.parts.watcher.on('suspects', this.onSuspects);
    this.parts.project.on('refreshed', this.onRefreshed);
    // With no environment it is the daemon's own watch, and the daemon has just run the captures.
    await this.build(this.params.env === undefined);
  }

  stop(): void {
    this.enter({ name: 'stopped' });
    this.parts.watcher.off('suspects', this.onSuspects).track(this, []);
    this.parts.project.off('refreshed', this.onRefreshed);
  }

  private get isStopped(): boolean {
    return this.state.name === 'stopped';
  }

  private readonly onSuspects = (suspects: ReadonlySet<DiskInput> | undefined): void => {
    if (this.usage.filesChanged(suspects)) this.onChange();
  };

  private readonly onRefreshed = ({ paths, variables }: Refresh): void => {
    // Two loops with different environments would otherwise set each other off for ever.
    if (paths.length === 0 && variables.length > 0) return;
    const haveChanged = this.usage.rulesChanged();
    this.haveRulesChanged ||= haveChanged;
    if (haveChanged) for (const path of paths) this.ruleFiles.add(path);
    if (this.state.name === 'gathering' || haveChanged) this.onChange();
  };

  private onChange(): void {
    if (this.state.name === 'building') this.enter({ name: 'building, stale' });
    else if (this.state.name === 'idle' || this.state.name === 'gathering') this.gather();
  }

  private enter(state: State): void {
    if (this.state.name === 'gathering') clearTimeout(this.state.timer);
    this.state = state;
  }

  private gather(): void {
    this.enter({ name: 'gathering', timer: setTimeout(() => this.onQuiet(), QUIET_MS) });
  }

  private onQuiet(): void {
    const { state } = this;
    // What the watcher still holds back starts the wait anew.
    this.parts.watcher.flush();
    if (this.state !== state) return;
    this.enter({ name: 'building' });
    this.buildIfNeeded().catch((error: unknown) => {
      const message = error instanceof UserError ? error.message : `the build could not run: ${describeError(error)}`;
      this.caller.notify('build/result', {
        ...emptyResult(0),
        diagnostics: [{ severity: 'error', origin: 'rave', message }],
      });
    });
  }

  private async buildIfNeeded(): Promise<void> {
    const {
      usage,
      parts: { builder },
    } = this;
    if (this.haveRulesChanged || !usage.isChangeInDoubt) return this.build(true);
    const doubted = usage.doubted(builder.books.ledger());
    await builder.review(this.params.env, this.caller.signal);
    if (this.isStopped) return;
    if (this.haveRulesChanged || usage.changeMatters(builder.books.ledger(), doubted)) return this.build(true);
    if (this.state.name === 'building') usage.changed.clear();
    this.rest();
  }

  private async build(isRound: boolean): Promise<void> {
    const { project, builder, watcher } = this.parts;
    const onSynced = (): void => {
      // Whatever changed up to here is in this build.
      watcher.flush();
      const changed = [...this.usage.changed.keys(), ...this.ruleFiles].map((path) => projectPath(project.root, path));
      this.caller.notify('build/round', { changed: unique(changed).slice(0, MOST_CAUSES) });
      this.ruleFiles.clear();
      this.usage.buildStarted();
      this.haveRulesChanged = false;
      if (!this.isStopped) this.enter({ name: 'building' });
    };
    this.enter({ name: 'building' });
    try {
      this.caller.notify('build/result', await builder.build(this.params, this.caller, { onSynced, isRound }));
    } finally {
      this.usage.buildEnded();
      this.rest();
    }
  }

  /** Watches what is used now, and goes on with what has changed meanwhile. */
  private rest(): void {
    const { project, builder, watcher } = this.parts;
    if (this.isStopped) return;
    this.usage.learn(builder.books.ledger(), this.params.env ?? builder.books.env ?? project.world.environment);
    watcher.track(this, this.usage.inputs);
    if (this.haveRulesChanged || this.usage.changed.size > 0) this.gather();
    else this.enter({ name: 'idle' });
  }
}
