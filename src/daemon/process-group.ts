/** Programs that never outlive their purpose, nor us. */

import { execa, type Options, type ResultPromise } from 'execa';
import { reach } from '../graph/walk.js';

/**
 * Runs the program, and ends its whole group when the shell's standard input closes. That is a pipe from us, so it
 * also closes when we are killed.
 */
const LIFELINE = `exec 3<&0 </dev/null
(read _ <&3; kill -TERM 0) >/dev/null 2>&1 &
guard=$!
trap : TERM
"$@" 3<&-
status=$?
{ kill $guard; wait $guard; } 2>/dev/null
exit $status`;

const GRACE_MS = 2000;

const OPTIONS = { detached: true, reject: false, buffer: false, extendEnv: false, stdin: 'pipe' } as const;

export interface Group {
  readonly subprocess: ResultPromise<typeof OPTIONS>;
  /** Asks every process to end, and kills those that are still there after a moment. */
  readonly end: () => void;
}

function signalGroup(leader: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-leader, signal);
  } catch {
    // It has ended.
  }
}

/** Ninja gives each command a group of its own, so the groups of all descendants go too. */
async function killTree(leader: number): Promise<void> {
  const { stdout } = await execa('ps', ['-ax', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='], { reject: false });
  const rows = (stdout ?? '').split('\n').map((row) => row.trim().split(/\s+/).map(Number));
  const tree = reach([leader], (parent) => rows.flatMap(([pid, ppid]) => (ppid === parent && pid ? pid : [])));
  for (const [pid = 0, , group] of rows) if (tree.has(pid) && group && tree.has(group)) signalGroup(group, 'SIGKILL');
  signalGroup(leader, 'SIGKILL');
}

export function spawnGroup(command: readonly string[], { cwd, env }: Pick<Options, 'cwd' | 'env'>): Group {
  const subprocess = execa('/bin/sh', ['-c', LIFELINE, 'rave', ...command], {
    ...OPTIONS,
    cwd,
    env,
  }) as Group['subprocess'];
  let timer: NodeJS.Timeout | undefined;
  void subprocess.then(() => clearTimeout(timer));
  const end = (): void => {
    const { pid } = subprocess;
    if (pid === undefined || timer) return;
    signalGroup(pid, 'SIGTERM');
    timer = setTimeout(() => {
      // A process that left the tree may still hold the pipes.
      void killTree(pid).then(() => [subprocess.stdout, subprocess.stderr].forEach((stream) => stream.destroy()));
    }, GRACE_MS);
  };
  return { subprocess, end };
}
