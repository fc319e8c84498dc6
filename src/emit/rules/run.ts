/** `T/run`, and the variables that say how a target's programs start. */

import { commandLine, quote, splitWords } from '../../base/shell.js';
import { error } from '../../graph/diagnostic.js';
import type { Slice } from '../../graph/model.js';
import {
  carefully,
  commandFor,
  parseVariable,
  type ProgramStart,
  type Start,
  type Variables,
} from '../../system/start.js';
import { STEP_HELPER } from '../installation.js';
import type { ProductPaths } from '../layout.js';
import type { Scope } from '../scope.js';

export interface Run {
  readonly neverWritten: string;
  readonly start: Start;
}

export function rejectSetting(scope: Scope, name: string, message: string, slice = scope.main): void {
  const span = slice.variables.get(name)?.assignment?.span;
  scope.diagnostics.push(error(span, `${name} ${message}`));
}

export function runEnvironment(scope: Scope, slice: Slice): Variables {
  const words = splitWords(scope.flags(slice, 'RAVE_RUN_ENV'));
  const wrong = words.find((word) => !parseVariable(word));
  if (wrong !== undefined)
    rejectSetting(scope, 'RAVE_RUN_ENV', `takes words of the form NAME=VALUE, not '${wrong}'`, slice);
  return Object.fromEntries(words.map(parseVariable).filter((pair) => pair !== undefined));
}

export function programStart(scope: Scope, program: string, slice = scope.main): ProgramStart {
  const runner = slice.variables.has('RAVE_RUNNER') ? splitWords(scope.flags(slice, 'RAVE_RUNNER')) : undefined;
  return { kind: 'program', program, runner, env: runEnvironment(scope, slice) };
}

/** For ninja, whose own environment may have a `RAVE_RUNNER`. */
function runCommand(start: ProgramStart, isApple: boolean): string {
  const { program, runner, env } = start;
  const shell = (words: readonly string[]): string => words.map(quote).join(' ');
  const plain = shell(commandFor(start));
  const inBash = `exec ${shell(carefully(runner ?? [], env))}`;
  return commandLine(
    !runner && `[ -z "$RAVE_RUNNER" ] || { eval "set -- $RAVE_RUNNER"; ${inBash} "$@" ${quote(program)}; };`,
    // Apple's shell already refuses a program for another machine. A small Linux may have no bash.
    isApple ? plain : `command -v bash >/dev/null || exec ${plain}; ${inBash} ${quote(program)}`,
  );
}

export function addRun(scope: Scope, { executable, bundle, signed }: ProductPaths): Run | undefined {
  if (!executable) return undefined;
  const { isApple } = scope.settings.platform;
  const start: ProgramStart = {
    ...programStart(scope, executable),
    bundle: bundle && isApple ? { launcher: [...STEP_HELPER, 'launch'], path: bundle } : undefined,
  };
  const neverWritten = scope.own('Run');
  scope.add({
    description: `Run ${scope.variant.label}`,
    command: runCommand(start, isApple),
    outputs: [neverWritten],
    inputs: signed,
    terminal: true,
  });
  return { neverWritten, start };
}
