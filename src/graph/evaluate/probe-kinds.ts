/** What each kind of `probe` asks a compiler. */

import { quote } from '../../base/shell.js';
import type { CompilerQuestion } from '../world/inquiries.js';

export type Trial = Pick<CompilerQuestion, 'goal'> &
  Partial<Pick<CompilerQuestion, 'headers' | 'libraries' | 'ownFlags'>> & { readonly text?: string };

interface ProbeKind {
  /** Written as for a command. */
  readonly usage: string;
  /** Undefined for `package`, which no compiler answers. A trial with no text is of the FILE. */
  readonly trial?: (first: string, rest: readonly string[]) => Trial;
}

export const EMPTY_PROGRAM = 'int main(void) { return 0; }\n';

/** An object holds this, then the size in ten digits. So no program has to run. */
export const SIZE_MARK = 'rave-size:';

function including(headers: readonly string[]): string {
  return headers.map((header) => `#include <${header}>\n`).join('');
}

/** Its address goes through a volatile, so that no optimiser can spare the linker from finding it. */
function usingSymbol(name: string): string {
  const use = `  void *volatile address = (void *)&${name};\n  return !address;\n`;
  return `int main(void) {\n${/^\w+$/.test(name) ? `#ifndef ${name}\n${use}#else\n  return 0;\n#endif\n` : use}}\n`;
}

function calling(name: string): string {
  return `#ifdef __cplusplus\nextern "C"\n#endif\nchar ${name}(void);\nint main(void) { return ${name}(); }\n`;
}

function holdingSize(type: string, headers: readonly string[]): string {
  const usual = ['stddef.h', 'stdint.h', 'sys/types.h'].map(
    (header) => `#if __has_include(<${header}>)\n${including([header])}#endif\n`,
  );
  const digits = Array.from({ length: 10 }, (_, at) => `(char)('0' + RAVE_SIZE / ${10 ** (9 - at)} % 10)`);
  const mark = [...SIZE_MARK].map((char) => `'${char}'`).join(', ');
  return `${usual.join('')}${including(headers)}#define RAVE_SIZE sizeof(${type})\nchar rave_size[] = {${mark},\n  ${digits.join(',\n  ')}};\n`;
}

export const PROBE_KINDS: ReadonlyMap<string, ProbeKind> = new Map<string, ProbeKind>([
  [
    'header',
    {
      usage: 'FILE…',
      trial: (first, rest) => ({
        goal: 'compile',
        text: including([first, ...rest]) + EMPTY_PROGRAM,
        headers: [first, ...rest],
      }),
    },
  ],
  [
    'symbol',
    {
      usage: 'NAME HEADER…',
      trial: (name, headers) => ({
        goal: 'link',
        text: including(headers) + usingSymbol(name),
        headers,
        ownFlags: '-fno-builtin',
      }),
    },
  ],
  [
    'library',
    {
      usage: 'NAME [SYMBOL]',
      trial: (name, [symbol]) => ({
        goal: 'link',
        text: symbol === undefined ? EMPTY_PROGRAM : calling(symbol),
        libraries: [name],
        ownFlags: `-fno-builtin ${quote(`-l${name}`)}`,
      }),
    },
  ],
  ['flag', { usage: 'FLAG…', trial: () => ({ goal: 'flags', text: EMPTY_PROGRAM }) }],
  [
    'sizeof',
    {
      usage: 'TYPE [HEADER…]',
      trial: (type, headers) => ({ goal: 'size', text: holdingSize(type, headers), headers }),
    },
  ],
  ['compiles', { usage: 'FILE', trial: () => ({ goal: 'compile' }) }],
  ['links', { usage: 'FILE', trial: () => ({ goal: 'link' }) }],
  ['package', { usage: 'SPEC' }],
]);

/** The languages that may stand before KIND, each with the ending of its sources. */
export const PROBE_LANGUAGES: ReadonlyMap<string, string> = new Map([
  ['c', '.c'],
  ['c++', '.cc'],
  ['objc', '.m'],
  ['objc++', '.mm'],
]);
