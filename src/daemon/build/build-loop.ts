/**
 * Builds on save.
 *
 *              change                quiet for a moment
 *     idle ─────────────▶ gathering ────────────────────▶ building ──▶ idle
 *                           ▲   │ change: wait anew          │ change
 *                           │   ╰──╮                         ▼
 *                           ╰──────┴───── finished ──── building, stale
 */

import { describeError, UserError } from '../../graph/user-error.js';
import type { DiskInput } from '../../graph/world/disk-input.js';
import type { BuildParams, BuildResult, Caller } from '../../ipc/protocol.js';
import type { Project } from '../project/project.js';
import type { Refresh } from '../project/refresher.js';
import type { Watcher } from '../watch/watcher.js';
import { type Builder, emptyResult } from './builder.js';
import { Usage } from './usage.js';

/** Long enough for "save all" or a checkout to be one burst. */
const QUIET_MS = 100;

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
    await this.build();
  }

  stop(): void {
    this.enter({ name: 'stopped' });
    this.parts.watcher.off('suspects', this.onSuspects).track(this, []);
    this.parts.project.off('refreshed', this.onRefreshed);
  }

  private readonly onSuspects = (suspects: ReadonlySet<DiskInput> | undefined): void => {
    if (this.usage.filesChanged(suspects)) this.onChange();
  };

  private readonly onRefreshed = ({ paths, variables }: Refresh): void => {
    // Two loops with different environments would otherwise set each other off for ever.
    if (paths.length === 0 && variables.length > 0) return;
    if (this.state.name === 'gathering' || this.usage.rulesChanged()) this.onChange();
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
    const build = (): void => {
      this.build().catch((error: unknown) => {
        const message = error instanceof UserError ? error.message : `the build could not run: ${describeError(error)}`;
        this.caller.notify('build/result', {
          ...emptyResult(0),
          diagnostics: [{ severity: 'error', origin: 'rave', message }],
        });
      });
    };
    this.enter({ name: 'gathering', timer: setTimeout(build, QUIET_MS) });
  }

  private async build(): Promise<void> {
    const { builder, watcher } = this.parts;
    let result: BuildResult = emptyResult(0);
    this.enter({ name: 'building' });
    try {
      result = await builder.build(this.params, this.caller, () => {
        // Whatever changed up to here is in this build.
        watcher.flush();
        this.usage.buildStarted();
        if (this.state.name !== 'stopped') this.enter({ name: 'building' });
      });
    } finally {
      if (this.state.name !== 'stopped') {
        const isStale = this.usage.buildFinished(result) || this.state.name === 'building, stale';
        watcher.track(this, this.usage.inputs);
        if (isStale) this.gather();
        else this.enter({ name: 'idle' });
      }
    }
    this.caller.notify('build/result', result);
  }
}
