/**
 * The flags that packagers give in the environment of `rave gen`. A slice holds each in a variable of its own, such as
 * `RAVE_CFLAGS`, because unlike the project's flags they come last, and reach neither dependents nor installed files.
 */

import { commandLine, toShell } from '../base/shell.js';
import type { Language } from './languages.js';
import type { Value } from './model.js';

export const ENVIRONMENT_FLAGS = ['CPPFLAGS', 'CFLAGS', 'CXXFLAGS', 'LDFLAGS'] as const;

export type EnvironmentFlag = (typeof ENVIRONMENT_FLAGS)[number];

/** Shell text. */
export type EnvironmentFlags = { readonly [Name in EnvironmentFlag]?: string | undefined };

type Variables = ReadonlyMap<string, Value>;

export function variableFor(name: EnvironmentFlag): string {
  return `RAVE_${name}`;
}

/** They were meant for the environment's compiler, and may not suit the project's own. */
export function hasOwnCompiler(variables: Variables): boolean {
  return variables.has('CC') || variables.has('CXX');
}

function textOf(variables: Variables, name: EnvironmentFlag): string {
  const value = variables.get(variableFor(name));
  return value && !hasOwnCompiler(variables) ? toShell(value.marked) : '';
}

/** Those that apply. */
export function environmentFlags(variables: Variables): EnvironmentFlags {
  return Object.fromEntries(
    ENVIRONMENT_FLAGS.map((name) => [name, textOf(variables, name)] as const).filter(([, text]) => text),
  );
}

/** Assembly gets CFLAGS too, which may choose the machine or mark the object as hardened. */
export function environmentCompileFlags(variables: Variables, language: Language | undefined): string {
  return commandLine(
    language?.hasHeaders && textOf(variables, 'CPPFLAGS'),
    textOf(variables, language?.isCxx ? 'CXXFLAGS' : 'CFLAGS'),
  );
}

/** As with make, a link gets the compiler's flags too: `-flto` and `-fsanitize` need that. */
export function environmentLinkFlags(variables: Variables, hasCxx: boolean): string {
  return commandLine(textOf(variables, hasCxx ? 'CXXFLAGS' : 'CFLAGS'), textOf(variables, 'LDFLAGS'));
}
