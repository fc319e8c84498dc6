/** Programs and actions, which get this process's terminal, standard input, environment and signals. */

import { execa } from 'execa';
import type { Environment } from '../../base/environment.js';
import { UserError } from '../../base/user-error.js';
import type { BuildParams, BuildResult } from '../../ipc/protocol.js';
import { ninjaCommand } from '../../ninja/program.js';
import { holdingLock, takeBuildLock } from '../../project/build-lock.js';
import { sameStats, statOf } from '../../system/disk-input.js';
import { cannotStart, programIn, safeToSpawn } from '../../system/start.js';
import { WAITING } from '../terminal/build-view.js';
import { isInForeground } from '../terminal/modes.js';
import { note } from '../terminal/output.js';
import type { Interrupts } from './interrupts.js';
import { exitCodeFor } from './signals.js';

const PASSED_ON = ['SIGUSR1', 'SIGUSR2'] as const;

export interface Launch {
  readonly cwd: string;
  readonly env?: Environment;
  /** Takes the signals for the program. */
  readonly interrupts?: Interrupts | undefined;
  /** Aborts when the caller ends the program, which is then no news. */
  readonly replaced?: AbortSignal;
  readonly onStart?: (pid: number | undefined) => void;
}

/** Returns its exit code, as a shell would give it. */
export async function runInForeground(
  command: readonly string[],
  { cwd, env, interrupts, replaced, onStart }: Launch,
): Promise<number> {
  const [program = '', ...args] = safeToSpawn(command);
  const subprocess = execa(program, args, {
    cwd,
    env,
    stdio: 'inherit',
    reject: false,
    forceKillAfterDelay: false,
    cleanup: false,
  });
  onStart?.(subprocess.pid);
  // A terminal sends Ctrl-C to its whole foreground group, so passing it on would deliver it twice.
  const pass = (name: NodeJS.Signals): void => {
    if (!((name === 'SIGINT' || name === 'SIGQUIT') && isInForeground())) subprocess.kill(name);
  };
  // However we leave, it does not stay behind.
  const end = (): void => void subprocess.kill();
  process.on('exit', end);
  if (interrupts) interrupts.recipient = pass;
  for (const name of PASSED_ON) process.on(name, pass);
  const { exitCode, signal: cause, code } = await subprocess;
  for (const name of PASSED_ON) process.off(name, pass);
  if (interrupts) interrupts.recipient = undefined;
  process.off('exit', end);

  if (cause && !replaced?.aborted && cause !== 'SIGINT' && cause !== 'SIGPIPE')
    note(`${programIn(command)} was ended by ${cause}`);
  if (exitCode === undefined && !cause) throw new UserError(cannotStart(program, code));
  return cause ? exitCodeFor(cause) : (exitCode ?? 1);
}

/** Actions are build steps, so they take the lock like any build. */
export async function runActions(
  root: string,
  remaining: NonNullable<BuildResult['remaining']> & Pick<BuildResult, 'actions'>,
  params: BuildParams,
  interrupts: Interrupts,
): Promise<number> {
  const { builddir, manifest, targets: nodes, actions } = remaining;
  const release = await takeBuildLock(builddir, process.env, interrupts.signal, () => note(WAITING));
  if (!release) return interrupts.exitCode ?? 1;
  try {
    const env = holdingLock(process.env, builddir);
    const before = actions.map(({ output }) => statOf(output));
    const code = await runInForeground(ninjaCommand({ ...params, root, builddir, manifest, env, nodes }), {
      cwd: root,
      env,
      interrupts,
    });
    for (const [index, { name, output }] of code === 0 ? actions.entries() : []) {
      const isOld = sameStats(before[index], statOf(output));
      note(
        `${isOld ? `${name} is up to date, and --force runs it again; its output` : `the output of ${name}`} is in ${output}`,
      );
    }
    return code === 0 ? 0 : interrupts.passedOn ? exitCodeFor(interrupts.passedOn) : 1;
  } finally {
    release();
  }
}
