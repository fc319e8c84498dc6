/**
 * A shell that is started ahead of the program that it will run. Node starts a process by forking, which takes a large
 * daemon longer than all else that it does for a small build.
 */

import { isDeepStrictEqual } from 'node:util';
import { quote } from '../base/shell.js';
import { identityOf, statOf } from './disk-input.js';
import { type Group, groupOf, type GroupSettings, spawnGroup, startLeader, type Subprocess } from './process-group.js';

/** The directory may have been replaced by another of the same name. */
function circumstancesOf(settings: GroupSettings): unknown {
  return [settings, identityOf(statOf(settings.cwd))];
}

export class Standby {
  private last: GroupSettings | undefined;
  private waiting: { shell: Subprocess; circumstances: unknown } | undefined;

  /** Expects another program with the settings of the last one. */
  prepare(): void {
    if (this.last) this.waiting ??= { circumstances: circumstancesOf(this.last), shell: startLeader([], this.last) };
  }

  spawnGroup(command: readonly string[], settings: GroupSettings): Group {
    const { shell, circumstances } = this.waiting ?? {};
    const line = command.map(quote).join(' ');
    const isAlive = shell?.exitCode === null && shell.signalCode === null;
    this.last = settings;
    if (!isAlive || line.includes('\n') || !isDeepStrictEqual(circumstances, circumstancesOf(settings))) {
      this.dismiss();
      return spawnGroup(command, settings);
    }
    this.waiting = undefined;
    shell.stdin.write(`${line}\n`);
    return groupOf(shell);
  }

  dismiss(): void {
    this.waiting?.shell.stdin.end();
    this.waiting = undefined;
  }
}
