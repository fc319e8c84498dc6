/**
 * In a large project, checking every input takes about as long as a compile. So where the watcher has seen sources saved, their steps start
 * at once, and the check runs meanwhile. Nothing is shown until it has passed. If it finds more, the build starts over.
 */

import type { World } from '../graph/world/world.js';
import type { Caller } from '../ipc/protocol.js';
import type { Work } from '../ledger/audit.js';
import type { Ledger } from '../ledger/ledger.js';

/** Past this many files, a build is long enough to do without. */
const MOST_SAVED = 200;

/** Fewer are checked in a few milliseconds. */
const FEWEST_INPUTS = 1000;

export function isWorthHeadStart(world: World, { facts }: Ledger): boolean {
  return facts.table('file').size >= FEWEST_INPUTS || world.diskInputs().length >= FEWEST_INPUTS;
}

/** The files that the watcher has reported since the last build. */
export class Saves {
  private files = new Set<string>();

  add(file: string): void {
    if (this.files.size <= MOST_SAVED) this.files.add(file);
  }

  /** Undefined where they are none, or too many. */
  take(): ReadonlySet<string> | undefined {
    const { files } = this;
    this.files = new Set();
    return files.size > 0 && files.size <= MOST_SAVED ? files : undefined;
  }
}

export class HeadStart {
  /** The one who asked, less their notifications for as long as those are held. */
  readonly caller: Caller;
  private held: (() => void)[] | undefined = [];

  constructor(
    asker: Caller,
    readonly saved: ReadonlySet<string>,
    /** Checks the world's inputs, and says whether the graph is still the one that the build started with. */
    readonly graphHolds: () => Promise<boolean>,
  ) {
    this.caller = {
      signal: asker.signal,
      notify: (name, params) =>
        this.held ? void this.held.push(() => asker.notify(name, params)) : asker.notify(name, params),
    };
  }

  confirm(): void {
    for (const notify of this.held ?? []) notify();
    this.held = undefined;
  }
}

/** Only plain compiles start early, and nothing that they lead to may reach outside the build directory. */
export function suitsHeadStart(work: Work): boolean {
  return [...work].every(([{ edge, source }, { otherwise, follows }]) =>
    follows ? !(edge.kind === 'step' && edge.terminal) : source !== undefined && !otherwise,
  );
}
