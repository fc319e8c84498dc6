/** `raved start`. */

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../base/user-error.js';
import { DEFAULT_WATCHING } from '../../daemon/service.js';
import { RAVED } from '../../emit/installation.js';
import { type Session, silence } from '../../ipc/client.js';
import { daemonLock, holderOf } from '../../ipc/lock.js';
import type { SyncResult } from '../../ipc/protocol.js';
import { sameOptions } from '../../project/options.js';
import { tuneForLongRun } from '../../system/v8-tuning.js';
import type { GenerateFlags } from '../command-line.js';
import { connectDaemon } from '../connection/session.js';
import { chosenSettings, settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';
import { Interrupts } from '../running/interrupts.js';
import { showDependencies } from '../terminal/dependency-view.js';
import { printRecord } from '../terminal/log-view.js';
import { print, printProblems } from '../terminal/output.js';

export interface StartFlags extends GenerateFlags {
  readonly detach?: boolean;
  readonly build?: readonly string[] | true;
  readonly poll?: boolean;
  readonly pollInterval?: number;
  readonly watch: boolean;
  /** This is the process that --detach started. */
  readonly detached?: boolean;
}

const READY = 'ready';
const TAKEN = 'taken';
const RIVAL_PATIENCE_MS = 6000;

async function serve(place: Place, flags: StartFlags): Promise<number> {
  const { startDaemon } = await import('../../daemon/daemon.js');
  const { build, poll, pollInterval, watch, detached } = flags;
  if (flags.output === '-') throw new UserError("a daemon cannot print its manifest; use 'rave gen -o -'");
  const settings = chosenSettings(place, flags, { keepsUnset: true });
  // Nobody reads these once the command that started us has returned.
  if (detached)
    for (const stream of [process.stdout, process.stderr])
      stream.removeAllListeners('error').on('error', () => undefined);
  // Standing in the project would keep it from being unmounted, and hide its deletion.
  process.chdir('/');
  tuneForLongRun();
  const daemon = await startDaemon(place.root, {
    ...settings,
    watching: {
      mode: !watch ? 'off' : poll || pollInterval ? 'polling' : 'events',
      pollMs: pollInterval ?? DEFAULT_WATCHING.pollMs,
    },
    build: build === true ? [] : build,
    echo: detached ? undefined : printRecord,
    signal: new Interrupts().signal,
  });
  if (detached) print(daemon ? READY : TAKEN);
  else if (!daemon)
    throw new UserError(
      `a daemon is already running for ${place.root} (pid ${holderOf(daemonLock(place.root))}); 'raved stop' ends it`,
    );
  await daemon?.stopped;
  return 0;
}

/** Returns whether the new process became the project's daemon. */
async function spawnDaemon(args: readonly string[]): Promise<boolean> {
  const { execa } = await import('execa');
  const subprocess = execa(RAVED[0], [RAVED[1], '--detached', ...args], {
    detached: true,
    reject: false,
    stdin: 'ignore',
    buffer: false,
    cleanup: false,
  });
  subprocess.stderr.pipe(process.stderr);
  const answer = await Promise.race([once(subprocess.stdout, 'data').then(String), subprocess.then(() => '')]);
  if (!answer) throw new UserError('the daemon did not start');
  return answer.startsWith(READY);
}

/** One that won the race holds the lock a moment before it listens. */
async function awaitRival(place: Place): Promise<Session | undefined> {
  for (const deadline = Date.now() + RIVAL_PATIENCE_MS; Date.now() < deadline; await sleep(20)) {
    const session = await connectDaemon(place);
    if (session) return session;
  }
  return undefined;
}

/** Undefined where they are those that the daemon has. */
async function applyOptions(place: Place, flags: StartFlags, session: Session): Promise<SyncResult | undefined> {
  const { options, env, justTyped } = chosenSettings(place, flags, { keepsUnset: true });
  if (sameOptions(options, settingsFor(place, {}, { quiet: true }).options)) return undefined;
  showDependencies(session);
  return session.call('generate', { options, env, strict: justTyped });
}

async function detach(place: Place, flags: StartFlags, args: readonly string[]): Promise<number> {
  const running = await connectDaemon(place);
  const isNew = !running && (await spawnDaemon(args));
  const session = running ?? (await awaitRival(place));
  if (!session) throw silence(place.root);
  const { pid } = await session.call('status');
  if (!isNew && (flags.build ?? flags.poll ?? flags.pollInterval ?? !flags.watch)) {
    throw new UserError(
      `a daemon is already running (pid ${pid}), and cannot change how it watches or builds; run 'raved stop' first`,
    );
  }
  const applied = isNew ? undefined : await applyOptions(place, flags, session);
  printProblems(
    applied?.diagnostics ?? (await session.call('diagnostics')).filter(({ origin }) => origin === 'rave'),
    place,
  );
  print(`raved is ${isNew ? '' : 'already '}running for ${place.root} (pid ${pid})`);
  return applied?.ok === false ? 1 : 0;
}

export function start(place: Place, flags: StartFlags, args: readonly string[]): Promise<number> {
  return flags.detach && !flags.detached ? detach(place, flags, args) : serve(place, flags);
}
