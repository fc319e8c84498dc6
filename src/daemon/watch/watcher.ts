/** Turns file system events into the inputs that may have changed. It is only for speed: a lost event costs nothing. */

import { EventEmitter } from 'node:events';
import { baseName, isWithin, joinPath } from '../../graph/paths.js';
import { describeError, errorCode } from '../../graph/user-error.js';
import type { DiskInput } from '../../graph/world/disk-input.js';
import type { Status } from '../../ipc/protocol.js';
import { DirectoryWatchers } from './directories.js';
import { Router } from './route.js';

export interface WatchSettings {
  readonly mode: Status['watching'];
  readonly pollMs: number;
}

interface Tracked {
  readonly steps: readonly string[];
  readonly directories: readonly string[];
  readonly lists: readonly string[];
}

/** Lets the write that follows a truncation, or the rename that follows a write, arrive first. */
const GATHER_MS = 2;

const REMEDIES = new Map([
  ['ENOSPC', 'the system has run out of watches; raise it with: sudo sysctl fs.inotify.max_user_watches=524288'],
  ['EMFILE', 'too many open files or watchers; raise ulimit -n, or fs.inotify.max_user_instances'],
]);

class Index extends Map<string, Set<DiskInput>> {
  enter(keys: readonly string[], input: DiskInput): void {
    for (const key of keys) this.set(key, (this.get(key) ?? new Set<DiskInput>()).add(input));
  }

  leave(keys: readonly string[], input: DiskInput): void {
    for (const key of keys) if (this.get(key)?.delete(input) && this.get(key)?.size === 0) this.delete(key);
  }
}

/** `suspects` is undefined for "any of them". */
export class Watcher extends EventEmitter<{ suspects: [ReadonlySet<DiskInput> | undefined]; trouble: [string] }> {
  mode: Status['watching'] = 'off';
  private readonly owners = new Map<object, Set<DiskInput>>();
  private readonly tracked = new Map<DiskInput, Tracked>();
  private readonly byStep = new Index();
  private readonly byDirectory = new Index();
  private readonly byListing = new Index();
  private suspects = new Set<DiskInput>();
  private moved = new Set<DiskInput>();
  private replaced = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private poller: NodeJS.Timeout | undefined;

  private readonly directories = new DirectoryWatchers({
    event: (directory, name, isRename) => this.onEvent(directory, name, isRename),
    ready: (directory) => this.suspect(this.byDirectory.get(directory), true),
    failed: (error) => {
      if (this.mode !== 'events') return;
      this.poll();
      this.emit(
        'trouble',
        `cannot watch: ${REMEDIES.get(errorCode(error) ?? '') ?? describeError(error)}. Polling instead`,
      );
    },
  });

  constructor(
    private readonly root: string,
    private readonly settings: WatchSettings,
    private readonly isOwnOutput: (file: string) => boolean,
  ) {
    super();
    this.setMaxListeners(0);
    if (settings.mode === 'polling') this.poll();
    else this.mode = settings.mode;
  }

  /** Replaces the inputs that are watched for one owner. */
  track(owner: object, inputs: readonly DiskInput[]): void {
    if (this.mode !== 'events') return;
    const old = this.owners.get(owner) ?? new Set<DiskInput>();
    const added = inputs.filter((input) => !old.delete(input));
    if (inputs.length > 0) this.owners.set(owner, new Set(inputs));
    else this.owners.delete(owner);
    this.reroute(added, old);
  }

  /** Hands over what has been gathered, without waiting. */
  flush(): void {
    if (!this.timer) return;
    const { suspects, moved, replaced } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.suspects = new Set();
    this.moved = new Set();
    this.replaced = new Set();
    this.emit('suspects', suspects);
    // After the refresh, which is what people wait for.
    if (moved.size > 0) setImmediate(() => this.follow(moved, replaced));
  }

  close(): void {
    this.mode = 'off';
    clearTimeout(this.timer);
    clearInterval(this.poller);
    this.timer = undefined;
    this.directories.close();
  }

  private poll(): void {
    this.close();
    this.mode = 'polling';
    this.poller = setInterval(() => this.emit('suspects', undefined), this.settings.pollMs);
  }

  private onEvent(directory: string, name: string | undefined, isRename: boolean): void {
    // An event about the directory itself comes with its own name.
    if (name === undefined || name === baseName(directory)) {
      if (isRename) this.replaced.add(directory);
      this.suspect(this.byDirectory.get(directory), true);
    }
    if (name === undefined) return;
    const file = joinPath(directory, name);
    if (isRename && this.byDirectory.has(file)) this.replaced.add(file);
    this.suspect(this.byStep.get(file), isRename);
    if (isRename && !this.isOwnOutput(file)) this.suspect(this.byListing.get(directory), false);
  }

  private suspect(inputs: Iterable<DiskInput> | undefined, mayHaveMoved: boolean): void {
    for (const input of inputs ?? []) {
      this.suspects.add(input);
      if (mayHaveMoved) this.moved.add(input);
      this.timer ??= setTimeout(() => this.flush(), GATHER_MS);
    }
  }

  /** A watch follows its directory, not its path, so those at or below a replaced directory are opened anew. */
  private follow(moved: ReadonlySet<DiskInput>, replaced: ReadonlySet<string>): void {
    if (this.mode !== 'events') return;
    const inputs = [...moved].filter((input) => this.tracked.has(input));
    const roots = [...replaced];
    const stale = new Set(inputs.flatMap((input) => this.tracked.get(input)?.directories ?? []));
    for (const directory of stale)
      if (roots.some((root) => isWithin(root, directory))) this.directories.remove(directory);
    this.reroute(inputs, inputs);
  }

  private reroute(entering: readonly DiskInput[], leaving: Iterable<DiskInput>): void {
    const affected = new Set<string>();
    const before = new Map<DiskInput, Tracked>();
    for (const input of leaving) {
      const tracked = this.tracked.get(input);
      if (!tracked) continue;
      this.tracked.delete(input);
      before.set(input, tracked);
      this.index('leave', input, tracked, affected);
    }
    const router = new Router(this.root);
    for (const input of entering) {
      const { steps, directories, directory } = router.route(input.path);
      const lists = input.probe.concerns === 'entries' && directory !== undefined ? [directory] : [];
      const tracked = { steps, directories: [...directories, ...lists], lists };
      this.tracked.set(input, tracked);
      this.index('enter', input, tracked, affected);
      // It may have changed before it was listed here, in a directory that is watched already and will not say "ready".
      if (before.get(input)?.steps.join() !== steps.join()) this.suspect([input], false);
    }
    for (const directory of affected) {
      if (this.byDirectory.has(directory)) this.directories.add(directory);
      else this.directories.remove(directory);
    }
  }

  private index(
    change: 'enter' | 'leave',
    input: DiskInput,
    { steps, directories, lists }: Tracked,
    affected: Set<string>,
  ): void {
    this.byStep[change](steps, input);
    this.byDirectory[change](directories, input);
    this.byListing[change](lists, input);
    for (const directory of directories) affected.add(directory);
  }
}
