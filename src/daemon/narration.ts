/** One readable line in the log for each thing that happens. */

import { stripVTControlCharacters } from 'node:util';
import type { Logger } from 'pino';
import type { BuildResult, Caller } from '../ipc/protocol.js';
import { problemLine } from '../project/problems.js';
import type { Service } from './service.js';

const SHOWN = 4;
const LOGGED = 50;
const LONGEST_OUTPUT = 8000;

function some(names: readonly string[]): string {
  return names.slice(0, SHOWN).join(', ') + (names.length > SHOWN ? ` and ${names.length - SHOWN} more` : '');
}

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}

export function narrate({ project, builder }: Service, log: Logger): void {
  let told = new Set<string>();
  let wasOk = true;
  project.on('refreshed', ({ paths, variables, evaluated, rewritten, milliseconds }) => {
    const causes = [...paths, ...variables.map((name) => `$${name}`)];
    const { ok, problems, options, generation } = project;
    // A file that no glob matches, such as an editor's, is no news.
    if (evaluated.length > 0 || rewritten || ok !== wasOk) {
      const outcome = !ok
        ? `errors, so ${options.output} is as it was`
        : `${options.output} ${rewritten ? 'written' : 'unchanged'}`;
      const work = evaluated.length > 0 ? `evaluated ${some(evaluated)}; ` : '';
      const fields = {
        event: 'refresh',
        generation,
        changed: causes.slice(0, LOGGED),
        evaluated: evaluated.slice(0, LOGGED),
        rewritten,
        milliseconds,
      };
      log.info(
        fields,
        '%s',
        `${causes.length > 0 ? `${some(causes)} changed: ` : ''}${work}${outcome} (${duration(milliseconds)})`,
      );
    }
    for (const problem of problems.filter((each) => !told.has(problemLine(each))).slice(0, LOGGED)) {
      log[problem.severity === 'error' ? 'error' : 'warn'](
        { event: 'diagnostic' },
        '%s',
        problemLine(problem) + (problem.hint ? ` (${problem.hint})` : ''),
      );
    }
    told = new Set(problems.map(problemLine));
    wasOk = ok;
  });

  const started = new Map<number, number>();
  builder.on('state', ({ build, targets, state }) => {
    const what = `build of ${some(targets) || 'the default targets'}`;
    if (state === 'running') return void started.set(build, performance.now());
    const milliseconds = performance.now() - (started.get(build) ?? performance.now());
    started.delete(build);
    const text =
      state === 'waiting' ? `${what} waits for another build` : `${what} ${state} (${duration(milliseconds)})`;
    const { vouchedFor } = builder.books;
    log[state === 'failed' ? 'warn' : 'info']({ event: 'build', build, state, milliseconds, vouchedFor }, '%s', text);
  });
}

/** The daemon's own builds have no client, so their output goes to the log. */
export function loggingCaller(log: Logger, signal: AbortSignal): Caller {
  return {
    signal,
    notify(name, params) {
      if (name === 'build/output' && 'text' in params && !params.text.startsWith('ninja: no work')) {
        log.info({ event: 'output' }, '%s', stripVTControlCharacters(params.text).trimEnd().slice(0, LONGEST_OUTPUT));
      } else if (name === 'build/result') {
        const { build, diagnostics } = params as BuildResult;
        if (build === 0)
          for (const problem of diagnostics) log.error({ event: 'diagnostic' }, '%s', problemLine(problem));
      }
    },
  };
}
