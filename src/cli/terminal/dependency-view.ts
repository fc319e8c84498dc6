/** Shows a dependency's build: one updating line on a terminal, and in a pipe one line for each stage. */

import type { Session } from '../../ipc/client.js';
import type { Caller, Notifications } from '../../ipc/protocol.js';
import { harmless, isTerminal } from './output.js';

type Progress = Notifications['dependency/progress'];

function view(): (progress: Progress) => void {
  const { stderr } = process;
  let shown = '';
  return ({ name, builtWith, state, detail }) => {
    const subject = `the dependency ${name}${builtWith ? ` (${harmless(builtWith)})` : ''}`;
    const isOver = state === 'built' || state === 'failed';
    const doing = state === 'waiting' ? 'waiting for another build of' : state;
    const heading = isOver ? '' : `rave: ${doing} ${subject}`;
    if (!isTerminal(stderr)) {
      if (heading && heading !== shown) stderr.write(`${heading}\n`);
    } else if (heading) {
      const line = detail ? `${heading}: ${harmless(detail).replace(/\s+/g, ' ').trim()}` : heading;
      stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    } else if (shown) {
      stderr.write(`\r\x1b[K${state === 'built' ? `rave: built ${subject}\n` : ''}`);
    }
    shown = heading;
  };
}

export function showDependencies(session: Pick<Session, 'on'>): void {
  let show: ((progress: Progress) => void) | undefined;
  session.on('dependency/progress', (progress) => (show ??= view())(progress));
}

/** For a project in this process. Ctrl-C ends the process, and the dependency's tools end with it. */
export function progressCaller(): Caller {
  let show: ((progress: Progress) => void) | undefined;
  return {
    signal: new AbortController().signal,
    notify: (name, params) => name === 'dependency/progress' && (show ??= view())(params as Progress),
  };
}
