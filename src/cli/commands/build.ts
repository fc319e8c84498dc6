/** `rave build`, `rave run` and `rave test`: build, then do here whatever needs this terminal. */

import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/user-error.js';
import type { Session } from '../../ipc/client.js';
import type { BuildParams, BuildResult } from '../../ipc/protocol.js';
import { onSuspension } from '../../system/suspension.js';
import { withCurrentGraph, withSession } from '../connection/session.js';
import type { Place } from '../place.js';
import { Interrupts } from '../running/interrupts.js';
import type { JobShare } from '../running/jobserver.js';
import type { TestFlags } from '../running/tests.js';
import { type ToolFlags, toolParams } from '../running/tools.js';
import { BuildView } from '../terminal/build-view.js';
import { note, print } from '../terminal/output.js';

export interface BuildFlags
  extends
    Pick<
      BuildParams,
      'jobs' | 'keepGoing' | 'verbose' | 'config' | 'filter' | 'dryRun' | 'why' | 'timings' | 'force' | 'verify'
    >,
    TestFlags,
    ToolFlags {
  readonly watch?: boolean;
  readonly list?: boolean;
  readonly trace?: string;
  readonly env?: BuildParams['runEnv'];
}

export interface BuildCommand {
  readonly place: Place;
  readonly goal: NonNullable<BuildParams['goal']>;
  readonly targets: readonly string[];
  readonly flags: BuildFlags;
  /** For the program or the tests. */
  readonly args?: readonly string[];
  /** Runs in place of the build, while the project is open, and calls `build` itself. Returns the exit code. */
  readonly around?: (session: Session, build: () => Promise<number>) => Promise<number>;
}

interface RunningCommand extends BuildCommand {
  readonly share: JobShare | undefined;
}

async function followTests(
  command: BuildCommand,
  result: BuildResult,
  interrupts: Interrupts,
  replaced: AbortSignal | undefined,
): Promise<number> {
  const { debugTest, reportTests } = await import('../running/tests.js');
  const [test] = result.tests;
  return command.flags.debug && test?.built
    ? debugTest(test, command, interrupts)
    : reportTests(result, command, replaced ?? interrupts.signal);
}

/** `replaced`, under --watch, aborts when a newer build takes over. Returns the exit code. */
async function followUp(
  command: RunningCommand,
  result: BuildResult,
  interrupts: Interrupts,
  replaced?: AbortSignal,
): Promise<number> {
  const { place, goal, flags, args = [] } = command;
  const { ok, remaining, programs, tests, actions } = result;
  if (!ok && goal !== 'test') return 1;
  let code = 0;
  const goesOn = (): boolean => code === 0 && !interrupts.signal.aborted && !replaced?.aborted;

  if (goal === 'test' || tests.length > 0) code = await followTests(command, result, interrupts, replaced);
  if (!remaining && programs.length === 0) return code;

  const { runActions, runInForeground } = await import('../running/foreground.js');
  if (remaining && goesOn())
    code = await runActions(
      place.root,
      { ...remaining, actions },
      { jobs: flags.jobs, keepGoing: flags.keepGoing, verbose: flags.verbose },
      interrupts,
    );
  await command.share?.giveBack();
  // `T/run` means the same as under ninja, which runs it in the root.
  const cwd = goal === 'run' ? place.here : place.root;
  const commands = programs.map((program) => [...program, ...args]);
  if (replaced) {
    const { runUntilReplaced } = await import('../running/watched-program.js');
    if (commands.length > 0 && goesOn()) await runUntilReplaced(commands, cwd, replaced);
  } else {
    for (const each of commands) if (goesOn()) code = await runInForeground(each, { cwd, interrupts });
  }
  return code;
}

async function watch(
  session: Session,
  command: RunningCommand,
  params: BuildParams,
  view: BuildView,
  interrupts: Interrupts,
): Promise<void> {
  let replaced = new AbortController();
  let running: Promise<unknown> = Promise.resolve();
  session.on('build/round', ({ changed }) => view.startRound(changed));
  session.on('build/result', (result) => {
    view.finish(result);
    if (result.cancelled) return;
    note(`build ${result.ok ? 'succeeded' : 'failed'}; watching for changes`);
    // A program from the last good build is better than none.
    if (!result.ok && command.goal !== 'test') return;
    replaced.abort();
    const { signal } = (replaced = new AbortController());
    running = running
      .then(() => (signal.aborted ? 1 : followUp(command, result, interrupts, signal)))
      .catch((error: unknown) => note(String(error)));
  });
  try {
    await session.call('watch', params);
  } finally {
    replaced.abort();
    await running;
  }
}

async function reportTimings({ place, flags }: BuildCommand, result: BuildResult): Promise<void> {
  const [since, until] = [performance.timeOrigin, Date.now()];
  const { timingsText, traceText } = await import('../terminal/timings.js');
  if (flags.trace) fs.writeFileSync(path.resolve(place.here, flags.trace), traceText(result, since, until));
  if (flags.timings) process.stdout.write(timingsText(result, since, until));
}

/** Ctrl-Z does not reach the daemon. The request is written at once, before this process stops. */
function sharingSuspension<T>(session: Session, work: Promise<T>): Promise<T> {
  return work.finally(onSuspension((suspended) => void session.call('suspend', { suspended }).catch(() => undefined)));
}

/** Returns undefined where a watch has ended by itself, and should go on with whoever now serves the project. */
function buildOnce(command: RunningCommand, interrupts: Interrupts): Promise<number | undefined> {
  const { place, goal, targets, flags } = command;
  const { jobs, keepGoing, verbose = false, config, filter, dryRun = false, why = false } = flags;
  const params: BuildParams = {
    targets,
    goal,
    config,
    directory: place.here,
    filter,
    runEnv: flags.env,
    ...toolParams(flags, place.here),
    leaveTests: true,
    oneProgram: true,
    jobs,
    keepGoing,
    verbose,
    dryRun,
    why,
    force: flags.force,
    verify: flags.verify,
    timings: Boolean(flags.timings ?? flags.trace),
    env: process.env,
    umask: process.umask(),
    terminal: true,
  };
  return withSession(place, 'write', async (session) => {
    // With `rave run`, standard output is the program's alone.
    const view = new BuildView(session, place, {
      stream: goal === 'run' ? process.stderr : process.stdout,
      verbose,
      quiet: goal !== 'build',
      dryRun,
      why,
    });
    if (interrupts.signal.aborted) return interrupts.exitCode;
    interrupts.signal.onabort = () => void session.call('cancel').catch(() => undefined);
    if (flags.watch) {
      await sharingSuspension(session, watch(session, command, params, view, interrupts));
      return interrupts.exitCode;
    }
    const once = async (): Promise<number> => {
      const result = await sharingSuspension(session, session.call('build', params));
      view.finish(result);
      if (params.timings) await reportTimings(command, result);
      if (result.cancelled) note('the build was cancelled');
      const code = result.cancelled ? 1 : await followUp(command, result, interrupts);
      return interrupts.exitCode ?? code;
    };
    return command.around ? command.around(session, once) : once();
  });
}

/** `--` also ends the options, as in `rave run -- "$target"`. So with no target before it, targets may follow it. */
async function withTargetsAfterDashes(command: BuildCommand): Promise<BuildCommand> {
  const { place, goal, targets, args = [] } = command;
  if (targets.length > 0 || args.length === 0) return command;
  const known = await withSession(place, 'read only', async (session) =>
    (await session.call('sync')).ok ? session.call('targets') : [],
  );
  const names = goal === 'run' ? args.slice(0, 1) : args;
  const isTarget = (word: string): boolean =>
    known.some(({ name, kind }) => kind === goal && (name === word || name === `${word}/${goal}`));
  return names.every(isTarget) ? { ...command, targets: names, args: args.slice(names.length) } : command;
}

function listTests({ place, targets, flags: { config, filter } }: BuildCommand): Promise<number> {
  return withCurrentGraph(place, async (session) => {
    for (const { name } of await session.call('tests', { targets, config, filter })) print(name);
  });
}

/** A `-j` of the user's own wins, as it does for make and ninja. */
async function shareOfMake({ jobs, watch = false }: BuildFlags): Promise<JobShare | undefined> {
  const { MAKEFLAGS = '' } = process.env;
  if (jobs !== undefined || !MAKEFLAGS.includes('--jobserver')) return undefined;
  return (await import('../running/jobserver.js')).shareOfJobs(MAKEFLAGS, watch);
}

export async function build(typed: BuildCommand): Promise<number> {
  const command = await withTargetsAfterDashes(typed);
  if (command.flags.list) return listTests(command);
  const interrupts = new Interrupts();
  const share = await shareOfMake(command.flags);
  const flags = { ...command.flags, jobs: share?.jobs ?? command.flags.jobs };
  try {
    for (;;) {
      const code = await buildOnce({ ...command, flags, share }, interrupts);
      if (code !== undefined) return code;
      if (!fs.existsSync(command.place.root)) throw new UserError('the project was deleted');
      note('the daemon or the options have changed; watching anew');
    }
  } finally {
    await share?.giveBack();
  }
}
