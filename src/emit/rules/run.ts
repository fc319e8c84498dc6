/** `T/run`, and the variables that say how a target's programs start. */

import { quote, splitWords } from '../../base/shell.js';
import { error } from '../../graph/diagnostic.js';
import { carefully, commandFor, parseVariable, type Start, type Variables } from '../../system/start.js';
import { STEP_HELPER } from '../installation.js';
import type { ProductPaths } from '../layout.js';
import type { Scope } from '../scope.js';

export interface Run {
  readonly neverWritten: string;
  readonly start: Start;
}

export function rejectSetting(scope: Scope, name: string, message: string): void {
  const span = scope.main.variables.get(name)?.assignment?.span;
  scope.diagnostics.push(error(span, `${name} ${message}`));
}

export function runEnvironment(scope: Scope): Variables {
  const words = splitWords(scope.flags(scope.main, 'RAVE_RUN_ENV'));
  const wrong = words.find((word) => !parseVariable(word));
  if (wrong !== undefined) rejectSetting(scope, 'RAVE_RUN_ENV', `takes words of the form NAME=VALUE, not '${wrong}'`);
  return Object.fromEntries(words.map(parseVariable).filter((pair) => pair !== undefined));
}

function runnerOf(scope: Scope): string[] {
  return splitWords(scope.flags(scope.main, 'RAVE_RUNNER'));
}

export function programStart(scope: Scope, program: string, env: Variables): Start {
  return { kind: 'program', words: [...runnerOf(scope), program], env };
}

export function addRun(scope: Scope, { executable, bundle, signed }: ProductPaths): Run | undefined {
  if (!executable) return undefined;
  const env = runEnvironment(scope);
  const start: Start =
    bundle && scope.settings.platform.isApple && runnerOf(scope).length === 0
      ? { kind: 'bundle', launcher: [...STEP_HELPER, 'launch'], paths: [bundle, executable], env }
      : programStart(scope, executable, env);
  const plain = commandFor(start).map(quote).join(' ');
  // Apple's shell already refuses a program for another machine. A small Linux may have no bash.
  const command =
    start.kind === 'program' && !scope.settings.platform.isApple
      ? `command -v bash >/dev/null || exec ${plain}; exec ${carefully(start.words, env).map(quote).join(' ')}`
      : plain;
  const neverWritten = scope.own('Run');
  scope.add({
    description: `Run ${scope.variant.label}`,
    command,
    outputs: [neverWritten],
    inputs: signed,
    terminal: true,
  });
  return { neverWritten, start };
}
