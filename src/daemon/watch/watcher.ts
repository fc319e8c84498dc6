/** Turns file system events into the inputs that may have changed. It is only for speed: a lost event costs nothing. */

import { EventEmitter } from 'node:events';
import { baseName, foldName, isWithin, joinPath } from '../../base/paths.js';
import { describeError, errorCode } from '../../base/user-error.js';
import type { Status } from '../../ipc/protocol.js';
import type { DiskInput } from '../../system/disk-input.js';
import { DirectoryWatchers } from './directories.js';
import { PolledPaths } from './polled-paths.js';
import { Router } from './route.js';

export interface WatchSettings {
  readonly mode: Status['watching'];
  readonly pollMs: number;
  /** Whether a watch takes in everything below its directory. By default, as this system has it. */
  readonly isRecursive?: boolean;
}

interface Tracked {
  readonly steps: readonly string[];
  readonly directories: readonly string[];
  readonly lists: readonly string[];
  readonly polled: readonly string[];
}

/** Lets the write that follows a truncation, or the rename that follows a write, arrive first. */
const GATHER_MS = 2;

/** Longer than FSEvents takes to start its stream again. */
const RESTART_MS = 250;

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

function trackedFor({ path, reader }: DiskInput, router: Router): Tracked {
  const { steps, directories, polled, directory } = router.route(path);
  const listed = reader.concerns === 'entries' && directory !== undefined ? [directory] : [];
  const lists = listed.filter((each) => router.mayWatch(each));
  return {
    steps: steps.map(foldName),
    directories: directories.concat(lists),
    lists,
    polled: lists.length > 0 ? polled : polled.concat(listed),
  };
}

/** `suspects` is undefined for "any of them". */
export class Watcher extends EventEmitter<{
  suspects: [ReadonlySet<DiskInput> | undefined];
  trouble: [string];
}> {
  mode: Status['watching'] = 'off';
  private readonly owners = new Map<object, Set<DiskInput>>();
  private readonly tracked = new Map<DiskInput, Tracked>();
  /** By folded path, since a rule need not spell a name as the disk does. */
  private readonly byStep = new Index();
  private readonly byDirectory = new Index();
  private readonly byListing = new Index();
  private readonly byPolled = new Index();
  private readonly polled: PolledPaths;
  private suspects = new Set<DiskInput>();
  private moved = new Set<DiskInput>();
  private replaced = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private restart: NodeJS.Timeout | undefined;
  private poller: NodeJS.Timeout | undefined;

  private readonly directories = new DirectoryWatchers({
    event: (directory, name, isRename) => this.onEvent(directory, name, isRename),
    ready: (directory) => this.suspect(this.byDirectory.get(directory), true),
    // On macOS all watches share one stream. Any change starts it anew, and drops what happens meanwhile.
    changed: () => {
      clearTimeout(this.restart);
      if (this.mode === 'events') this.restart = setTimeout(() => this.emit('suspects', undefined), RESTART_MS);
    },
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
    this.polled = new PolledPaths(settings.pollMs, (path, isReplaced) => {
      if (isReplaced) this.replaced.add(path);
      this.suspect(this.byPolled.get(path), true);
    });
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
    clearTimeout(this.restart);
    clearInterval(this.poller);
    this.timer = undefined;
    this.directories.close();
    this.polled.close();
  }

  private poll(): void {
    this.close();
    this.mode = 'polling';
    this.poller = setInterval(() => this.emit('suspects', undefined), this.settings.pollMs);
  }

  private onEvent(directory: string, name: string | undefined, isRename: boolean): void {
    // An event about the directory itself comes with its own name.
    if (name === undefined || foldName(name) === foldName(baseName(directory))) {
      if (isRename) this.replaced.add(directory);
      this.suspect(this.byDirectory.get(directory), true);
    }
    if (name === undefined) return;
    const file = joinPath(directory, name);
    if (isRename && this.byDirectory.has(file)) this.replaced.add(file);
    this.suspect(this.byStep.get(foldName(file)), isRename);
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
    const router = new Router(this.root, this.settings.isRecursive ?? process.platform === 'darwin');
    for (const input of entering) {
      const tracked = trackedFor(input, router);
      this.tracked.set(input, tracked);
      this.index('enter', input, tracked, affected);
      // It may have changed before it was listed here, in a directory that is watched already and will not say "ready".
      if (before.get(input)?.steps.join() !== tracked.steps.join()) this.suspect([input], false);
    }
    for (const path of affected) {
      this.directories[this.byDirectory.has(path) ? 'add' : 'remove'](path);
      this.polled[this.byPolled.has(path) ? 'add' : 'remove'](path);
    }
  }

  private index(
    change: 'enter' | 'leave',
    input: DiskInput,
    { steps, directories, lists, polled }: Tracked,
    affected: Set<string>,
  ): void {
    this.byStep[change](steps, input);
    this.byDirectory[change](directories, input);
    this.byListing[change](lists, input);
    this.byPolled[change](polled, input);
    for (const path of directories.concat(polled)) affected.add(path);
  }
}
