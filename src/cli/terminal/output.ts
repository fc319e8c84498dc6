/** Colours, and messages in the form that compilers use. */

import path from 'node:path';
import picocolors from 'picocolors';
import type { Problem } from '../../ipc/protocol.js';

export type Colors = ReturnType<typeof picocolors.createColors>;

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

export function colorsFor(stream: NodeJS.WriteStream): Colors {
  const { NO_COLOR, CLICOLOR_FORCE } = process.env;
  return picocolors.createColors(!NO_COLOR && (isTerminal(stream) || (CLICOLOR_FORCE || '0') !== '0'));
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, undefined, 2));
}

/** A remark that is not the command's result. */
export function note(text: string): void {
  process.stderr.write(`rave: ${text}\n`);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A file's control characters are not for the terminal to obey. */
export function harmless(text: string): string {
  return text.replace(/[^\t\n\P{Cc}]/gu, '?');
}

const EXCERPT_WIDTH = 160;

function excerptLines({ excerpt, column = 1, length = 1 }: Problem, colors: Colors): string[] {
  if (excerpt === undefined || column > excerpt.length + 1) return [];
  const start = Math.max(0, column - 1 - EXCERPT_WIDTH / 2);
  const shown = harmless(excerpt.slice(start, start + EXCERPT_WIDTH));
  const indent = shown
    .slice(0, column - 1 - start)
    .replace(/\p{M}/gu, '')
    .replace(/[^\t]/gu, ' ');
  const underline = '^'.padEnd(Math.min(length, shown.length - indent.length), '~');
  return [`  ${shown}`, `  ${indent}${colors.green(underline)}`];
}

/** Files are named from `here`, so that a terminal or an editor can open them. */
export function printProblems(problems: readonly Problem[], { root, here }: { root: string; here: string }): void {
  if (problems.length === 0) return;
  const colors = colorsFor(process.stderr);
  const lines = problems.flatMap((problem) => {
    const { file, line, column, severity, message, hint } = problem;
    const where =
      file === undefined
        ? 'rave'
        : `${path.isAbsolute(file) ? file : path.relative(here, path.join(root, file))}:${line}:${column}`;
    const label = (severity === 'error' ? colors.red : colors.magenta)(`${severity}:`);
    return [
      colors.bold(`${where}: ${label} ${harmless(message)}`),
      ...excerptLines(problem, colors),
      ...(hint ? [`  ${colors.cyan('hint:')} ${hint}`] : []),
    ];
  });
  process.stderr.write(`${lines.join('\n')}\n`);
}
