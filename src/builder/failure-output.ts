/** The headers and symbols that compilers and linkers say they miss, in ninja's output. */

import { stripVTControlCharacters } from 'node:util';
import { unique } from '../base/lists.js';

export interface Failure {
  /** What ninja puts after `FAILED:`, which starts with the step's first output. */
  readonly outputs: string;
  readonly headers: readonly string[];
  /** As `nm -C` shows them, but for the underscore that Apple's linker leaves on a C name. */
  readonly symbols: readonly string[];
}

const MISSING_HEADER = [
  /fatal error: (.+): No such file or directory$/gm, // GCC
  /error: '(.+)' file not found/gm, // clang
];

const MISSING_SYMBOL = [
  /undefined reference to [`'](.+)'$/gm, // GNU ld and gold
  /undefined (?:hidden )?symbol: (.+)$/gm, // lld and mold
  /^ +"(.+)", referenced from:/gm, // Apple's
];

function found(text: string, forms: readonly RegExp[]): string[] {
  return unique(forms.flatMap((form) => [...text.matchAll(form)].map(([, name = '']) => name)));
}

export function failuresIn(output: string): Failure[] {
  // Ninja 1.13 adds the exit code.
  const [, ...reports] = stripVTControlCharacters(output).split(/^FAILED: (?:\[code=\d+\] )?/m);
  return reports.map((report) => ({
    outputs: `${report.split('\n', 1)[0]} `,
    headers: found(report, MISSING_HEADER),
    symbols: found(report, MISSING_SYMBOL),
  }));
}
