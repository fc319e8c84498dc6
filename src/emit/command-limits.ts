/** Commands that the system or the compiler would refuse as too long, reported where their flags are written. */

import { LIMITS } from '../base/limits.js';
import { splitWords, toShell } from '../base/shell.js';
import { type Diagnostic, error, type Span } from '../graph/diagnostic.js';
import { ownAssignments } from '../graph/history.js';
import type { Variant } from '../graph/model.js';
import { compileArguments } from './compile-commands.js';
import type { Edge } from './edges.js';
import type { Scope } from './scope.js';

/** A shorter text is within every limit, whatever its words and characters. */
const SURELY_SHORT = 20_000;
/** More than a target's name has on average. */
const USUAL_NAME = 60;

function kibibytes(bytes: number): string {
  return `${Math.ceil(bytes / 1024)} KiB`;
}

function sizeOf(words: Iterable<string>, overhead: (word: string) => number): number {
  let size = 0;
  for (const word of words) size += Buffer.byteLength(word) + overhead(word);
  return size;
}

/** GCC hands its options to its parts in one environment variable, each in quotes, even from a response file. */
function sizeForGcc(words: readonly string[]): number {
  const options = words.filter((word) => !/^-(?:l|W[lpa],)|^[^-].*\.(?:a|o|so[.\d]*)$/.test(word));
  const countsOnce = (word: string): boolean => /^-[Wf][\w-]+$/.test(word);
  return sizeOf(
    [...new Set(options.filter(countsOnce)), ...options.filter((word) => !countsOnce(word))],
    (word) => (/^-[DUIL]./.test(word) ? 6 : 3) + 3 * (word.split("'").length - 1),
  );
}

/** Undefined where it is plainly short. */
function wordsOf(edge: Edge): string[] | undefined {
  if (edge.kind === 'alias') return undefined;
  if (edge.kind === 'compile') {
    const { flags, includes, includeRoot } = edge;
    const isShort =
      flags.length < SURELY_SHORT && includes.length * (includeRoot.length + USUAL_NAME) < 3 * SURELY_SHORT;
    return isShort ? undefined : compileArguments(edge, edge.names[0] ?? '');
  }
  const text = edge.kind === 'link' ? edge.flags : edge.command;
  return text.length < SURELY_SHORT ? undefined : splitWords(text);
}

function excessOf({ settings }: Scope, edge: Edge): { message: string; hint?: string } | undefined {
  const words = wordsOf(edge);
  if (!words) return undefined;
  if (words.some((word) => Buffer.byteLength(word) >= LIMITS.argumentBytes))
    return { message: `an argument is longer than the limit of ${kibibytes(LIMITS.argumentBytes)}` };
  // The system also counts each word's end, and the pointer to it.
  const size = sizeOf(words, () => 9);
  if (size > LIMITS.commandBytes)
    return { message: `a command comes to ${kibibytes(size)}, past the limit of ${kibibytes(LIMITS.commandBytes)}` };
  const compiler = edge.kind === 'compile' ? edge.compiler : edge.kind === 'link' ? edge.driver : undefined;
  if (compiler === undefined || settings.platform.isApple || compiler.includes('clang')) return undefined;
  const options = sizeForGcc(words);
  if (options <= LIMITS.gccOptionBytes) return undefined;
  return {
    message: `the options for '${compiler}' come to ${kibibytes(options)}, past GCC's limit of ${kibibytes(LIMITS.gccOptionBytes)}`,
    hint: 'set CC and CXX to clang, or move definitions into a header',
  };
}

/** The line that adds most to the flags, of those that are part of the command. */
function longestLine({ graph, variant, main }: Scope, command: string): Span | undefined {
  const reached: Variant[] = [variant, ...graph.visible(variant, main.arch)];
  return reached
    .flatMap(({ slices }) => slices.flatMap(({ variables }) => [...variables]))
    .flatMap(([name, value]) => (name.endsWith('FLAGS') ? ownAssignments(value) : []))
    .sort((a, b) => b.piece.length - a.piece.length)
    .find(({ piece }) => command.includes(toShell(piece)))?.span;
}

export function checkCommandLengths(scope: Scope, edges: readonly Edge[]): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  for (const edge of edges) {
    const excess = excessOf(scope, edge);
    if (!excess || edge.kind === 'alias') continue;
    const line = longestLine(scope, edge.kind === 'step' ? edge.command : edge.flags);
    const origin = edge.kind === 'compile' ? undefined : edge.origin;
    diagnostics.push(error(line ?? origin ?? scope.variant.span, excess.message, excess.hint));
  }
  return diagnostics;
}
