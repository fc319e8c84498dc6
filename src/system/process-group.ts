/** Programs that never outlive their purpose, nor us. */

import { spawn } from 'node:child_process';
import { Readable } from 'node:stream';
import type { Environment } from '../base/environment.js';
import { describeError } from '../base/user-error.js';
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

interface Subprocess {
  readonly pid?: number | undefined;
  readonly stdout: Readable;
  readonly stderr: Readable;
}

interface Ending {
  readonly exitCode?: number | undefined;
  readonly signal?: string | undefined;
  /** Why it could not start. */
  readonly originalMessage?: string;
}

export interface GroupSettings {
  readonly cwd: string;
  readonly env: Environment;
  readonly umask?: number | undefined;
}

export interface Group {
  readonly subprocess: Subprocess;
  /** Asks every process to end, and kills those that are still there after a moment. */
  readonly end: () => void;
  /** Stops every process, or lets them go on. */
  readonly suspend: (isSuspended: boolean) => void;
  /** After `end`, this also waits for the stragglers. */
  readonly finished: Promise<Ending>;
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

/** Not execa, which would add a tenth to Rave's own share of the wait after an edit. */
function startShell(args: readonly string[], cwd: string, env: Environment): [Subprocess, Promise<Ending>] {
  const none = (): Subprocess => ({ stdout: Readable.from([]), stderr: Readable.from([]) });
  const failure = (error: unknown): Ending => ({ originalMessage: describeError(error) });
  try {
    const shell = spawn('/bin/sh', args, { cwd, env, detached: true });
    const ended = new Promise<Ending>((resolve) => {
      shell.on('error', (error) => resolve(failure(error)));
      shell.on('close', (code, signal) => resolve({ exitCode: code ?? undefined, signal: signal ?? undefined }));
    });
    return [shell.pid === undefined ? none() : shell, ended];
  } catch (error) {
    // Node throws for some causes, such as a command that is too long.
    return [none(), Promise.resolve(failure(error))];
  }
}

export function spawnGroup(command: readonly string[], { cwd, env, umask }: GroupSettings): Group {
  const script = umask === undefined ? LIFELINE : `umask ${umask.toString(8)}\n${LIFELINE}`;
  const [subprocess, ended] = startShell(['-c', script, 'rave', ...command], cwd, env);
  let ending: Promise<void> | undefined;
  const finished = ended.then(async (result) => {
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
