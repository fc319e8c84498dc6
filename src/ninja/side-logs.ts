/**
 * Logs of its own for a ninja that runs a few steps. It would otherwise load the record of all that was ever built, which
 * takes longer than a compile. They start with those steps' records, and what ninja adds is passed on to the main logs.
 */

import fs from 'node:fs';
import { BuildLog } from './build-log.js';
import { DepsLog } from './deps-log.js';

export interface Logs {
  readonly log: BuildLog;
  readonly deps: DepsLog;
}

/** With more, loading the main logs is a small part of the build. */
const MOST_OUTPUTS = 1000;

export class SideLogs {
  private readonly log: BuildLog;
  private readonly deps: DepsLog;
  private readonly newRuns = new Set<string>();
  private readonly newDeps = new Set<string>();

  private constructor(
    directory: string,
    private readonly main: Logs,
  ) {
    this.log = new BuildLog(directory, (output) => output && this.newRuns.add(output));
    this.deps = new DepsLog(directory, (output) => output && this.newDeps.add(output));
  }

  /** Undefined where ninja has to have the main logs: to start them, to mend them, or because we do not know their format. */
  static start(directory: string, main: Logs, outputs: readonly string[]): SideLogs | undefined {
    for (const each of [main.log, main.deps]) {
      each.refresh();
      if (!each.isReadable || !each.file.isAllTaken) return undefined;
    }
    if (outputs.length > MOST_OUTPUTS) return undefined;
    const side = new SideLogs(directory, main);
    side.log.copyFrom(main.log, outputs);
    side.deps.copyFrom(main.deps, outputs);
    side.newRuns.clear();
    side.newDeps.clear();
    return side;
  }

  passOn(): void {
    const { log, deps, main, newRuns, newDeps } = this;
    for (const each of [log, deps, main.log, main.deps]) each.refresh();
    // A ninja of another version has started its log anew, as it would have the main one.
    if (log.version !== undefined && log.version !== main.log.version)
      fs.copyFileSync(log.file.path, main.log.file.path);
    else if (newRuns.size > 0) main.log.copyFrom(log, newRuns);
    if (!deps.isReadable) fs.copyFileSync(deps.file.path, main.deps.file.path);
    else if (newDeps.size > 0) main.deps.copyFrom(deps, newDeps);
    newRuns.clear();
    newDeps.clear();
  }
}
