/** Programs that never outlive their purpose, nor us. */

import { execa, type Options, type ResultPromise } from 'execa';
import { endProcesses, family, groupsFrom, type Recipient, send } from './processes.js';

/**
 * Runs the program, and ends its whole group when the shell's standard input closes. That is a pipe from us, so it
 * also closes when we are killed.
 */
const LIFELINE = `exec 3<&0 </dev/null
(read _ <&3; trap '' TERM; kill -TERM 0; sleep 2; kill -KILL 0) >/dev/null 2>&1 &
guard=$!
trap : TERM
"$@" 3<&-
status=$?
{ kill $guard; wait $guard; } 2>/dev/null
exit $status`;

const OPTIONS = { detached: true, reject: false, buffer: false, extendEnv: false, stdin: 'pipe' } as const;

export type Subprocess = ResultPromise<typeof OPTIONS>;

export interface GroupSettings {
  readonly cwd: string;
  readonly env: Options['env'];
  readonly umask?: number | undefined;
}

export interface Group {
  readonly subprocess: Subprocess;
  /** Asks every process to end, and kills those that are still there after a moment. */
  readonly end: () => void;
  /** Stops every process, or lets them go on. */
  readonly suspend: (isSuspended: boolean) => void;
  /** After `end`, this also waits for the stragglers. */
  readonly finished: Promise<Awaited<Subprocess>>;
}

async function endGroup({ pid, stdout, stderr }: Subprocess): Promise<void> {
  if (pid === undefined) return;
  await endProcesses([-pid], { others: groupsFrom(pid) });
  // A process that left the tree may still hold the pipes.
  stdout.destroy();
  stderr.destroy();
}

/** Returns the groups that it stopped. */
function stopGroups(leader: number): Recipient[] {
  // First, so that it starts no more.
  send(-leader, 'SIGSTOP');
  const groups = groupsFrom(leader);
  for (const group of groups) send(group, 'SIGSTOP');
  // The lifeline's guard is the shell's copy of itself. It stays awake, in case we are killed meanwhile.
  const all = family(leader);
  const shell = all.find(({ pid }) => pid === leader);
  for (const { pid, parent, name } of all) if (parent === leader && name === shell?.name) send(pid, 'SIGCONT');
  return groups;
}

export function spawnGroup(command: readonly string[], { cwd, env, umask }: GroupSettings): Group {
  const script = umask === undefined ? LIFELINE : `umask ${umask.toString(8)}\n${LIFELINE}`;
  const subprocess = execa('/bin/sh', ['-c', script, 'rave', ...command], { ...OPTIONS, cwd, env });
  let ending: Promise<void> | undefined;
  const finished = subprocess.then(async (result) => {
    await ending;
    return result;
  });
  let stopped: readonly Recipient[] = [];
  const suspend = (isSuspended: boolean): void => {
    for (const group of isSuspended ? [] : stopped) send(group, 'SIGCONT');
    stopped = isSuspended && !ending && subprocess.pid !== undefined ? stopGroups(subprocess.pid) : [];
  };
  return { subprocess, finished, suspend, end: () => void (ending ??= endGroup(subprocess)) };
}
