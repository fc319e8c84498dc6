/** Keeps a project current by itself: watches what it read, refreshes it, and settles it when things go quiet. */

import { EventEmitter } from 'node:events';
import { joinPath } from '../../base/paths.js';
import type { Project } from '../../project/project.js';
import { DiskInput, statOf } from '../../system/disk-input.js';
import { kindReader } from '../../system/disk-readers.js';
import { Watcher, type WatchSettings } from './watcher.js';

const SETTLE_MS = 100;
const DELETION_CHECK_MS = 500;

export class LiveProject extends EventEmitter<{ deleted: []; fault: [unknown] }> {
  readonly watcher: Watcher;
  /** Gathered while a refresh was under way. Undefined is "all". */
  private pending: Set<DiskInput> | undefined = new Set();
  private isQueued = false;
  private manifest: DiskInput | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly project: Project,
    settings: WatchSettings,
  ) {
    super();
    this.watcher = new Watcher(project.root, settings, (file) => project.world.isOwnOutput(file));
    this.watcher.on('suspects', (suspects) => this.onSuspects(suspects));
    project.on('refreshed', () => this.onRefreshed()).on('unsettled', () => this.settleSoon());
    this.onRefreshed();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.watcher.close();
  }

  private onRefreshed(): void {
    const file = joinPath(this.project.root, this.project.options.output);
    if (this.manifest?.path !== file) this.manifest = new DiskInput(file, kindReader);
    this.watcher.track(this, [...this.project.world.diskInputs(), this.manifest]);
    this.settleSoon();
  }

  private onSuspects(suspects: ReadonlySet<DiskInput> | undefined): void {
    if (
      this.manifest &&
      (suspects?.has(this.manifest) ?? true) &&
      this.project.ok &&
      !this.project.outputs?.manifest.isIntact()
    )
      this.settleSoon();
    if (suspects) for (const input of suspects) this.pending?.add(input);
    else this.pending = undefined;
    if (this.isQueued) return;
    this.isQueued = true;
    const take = (): DiskInput[] | undefined => {
      const inputs = this.pending && [...this.pending];
      this.pending = new Set();
      this.isQueued = false;
      return inputs;
    };
    this.project.recheck(take).catch((error: unknown) => this.emit('fault', error));
  }

  private settleSoon(delay = SETTLE_MS): void {
    clearTimeout(this.timer);
    if (this.isClosed) return;
    this.timer = setTimeout(() => void this.settle().catch((error: unknown) => this.emit('fault', error)), delay);
  }

  private async settle(): Promise<void> {
    const { project } = this;
    if (!statOf(project.root)) return void this.emit('deleted');
    // While some process stands in the root, its deletion raises no event.
    if (!statOf(joinPath(project.root, project.options.file))) return this.settleSoon(DELETION_CHECK_MS);
    if (project.ok && !project.outputs?.manifest.isIntact()) await project.sync();
    if (!(await project.settle({ yields: true }))) this.settleSoon();
  }
}
