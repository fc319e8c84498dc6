/** Finding the processes that a program started, and ending them. */

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { reach } from '../base/walk.js';

/** As for kill(2): a process, or if negative a whole group. */
export type Recipient = number;

interface Process {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  /** The start of its program's name. */
  readonly name: string;
}

const GRACE_MS = 2000;

/** Returns whether the recipient is there. */
export function send(recipient: Recipient, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(recipient, signal);
  } catch {
    return false;
  }
}

function ps(...args: readonly string[]): string[] {
  return (spawnSync('ps', args, { encoding: 'utf8', maxBuffer: Infinity }).stdout ?? '').split('\n');
}

/** Those in Linux's /proc. Elsewhere there are none. */
export function processIds(): number[] {
  return process.platform === 'linux' ? fs.readdirSync('/proc').map(Number).filter(Boolean) : [];
}

/** Asks about each process in /proc. One may end meanwhile, or be another user's. */
function fromProc<T>(ask: (directory: string, pid: number) => T | false, pids = processIds()): T[] {
  return pids.flatMap((pid) => {
    try {
      return ask(`/proc/${pid}`, pid) || [];
    } catch {
      return [];
    }
  });
}

/** Zombies are left out: a container may have nobody to collect them. It may have no `ps` either. */
function living(): Process[] {
  const rows =
    process.platform === 'linux'
      ? fromProc((directory) =>
          fs.readFileSync(`${directory}/stat`, 'latin1').replace(/\(([^]*)\)( \S+ \d+ \d+)[^]*/, '$2 $1'),
        )
      : ps('-ax', '-o', 'pid=', '-o', 'stat=', '-o', 'ppid=', '-o', 'pgid=', '-o', 'ucomm=');
  return rows.flatMap((row) => {
    const [pid, state = 'Z', parent, group, name = ''] = row.trim().split(/\s+/, 5);
    return state.startsWith('Z') ? [] : { pid: Number(pid), parent: Number(parent), group: Number(group), name };
  });
}

export function stillRunning(recipients: readonly Recipient[]): Recipient[] {
  const present = recipients.filter((recipient) => send(recipient, 0));
  const all = present.length > 0 ? living() : [];
  return present.filter((recipient) => all.some(({ pid, group }) => pid === recipient || group === -recipient));
}

/** It and all below it. Ask before ending it: an orphan can no longer be traced. */
export function family(ancestor: number): Process[] {
  const all = living();
  const tree = reach([ancestor], (each) => all.flatMap(({ pid, parent }) => (parent === each ? pid : [])));
  return all.filter(({ pid }) => tree.has(pid));
}

/** The leader's group, and those that its descendants lead. Ninja gives each command one. */
export function groupsFrom(leader: number): Recipient[] {
  return [-leader, ...family(leader).flatMap(({ pid, group }) => (pid === group && pid !== leader ? -pid : []))];
}

/** Those of `processIds` whose standard output or error is this open file. */
export function writersOf(descriptor: number, candidates: number[]): number[] {
  if (candidates.length === 0) return [];
  const [name] = fromProc((directory) => fs.readlinkSync(`${directory}/fd/${descriptor}`), [process.pid]);
  const { ino } = fs.fstatSync(descriptor);
  const holders = (stream: number): number[] =>
    fromProc((directory, pid) => {
      const link = `${directory}/fd/${stream}`;
      return fs.readlinkSync(link) === name && fs.statSync(link).ino === ino && pid;
    }, candidates);
  return [...holders(1), ...holders(2)];
}

/** The processes that have this `NAME=VALUE` in their environment. */
export function heirsOf(variable: string): number[] {
  if (process.platform === 'linux')
    return fromProc(
      (directory, pid) => fs.readFileSync(`${directory}/environ`, 'latin1').split('\0').includes(variable) && pid,
    );
  const rows = ps('-axEww', '-o', 'pid=', '-o', 'args=');
  return rows.flatMap((row) => (row.split(' ').includes(variable) ? parseInt(row) : []));
}

/** Asks `asked` to end, and kills whatever is left of them and of `others` after a moment. */
export async function endProcesses(
  asked: readonly Recipient[],
  { others = [], graceMs = GRACE_MS }: { others?: readonly Recipient[]; graceMs?: number } = {},
): Promise<void> {
  let left = [...asked, ...others];
  for (const recipient of asked) send(recipient, 'SIGTERM');
  // A suspended process takes no notice until it runs again.
  for (const recipient of left) send(recipient, 'SIGCONT');
  const deadline = Date.now() + graceMs;
  while ((left = stillRunning(left)).length > 0 && Date.now() < deadline) await sleep(20);
  for (const recipient of left) send(recipient, 'SIGKILL');
}
