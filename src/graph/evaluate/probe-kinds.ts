/** What each kind of `probe` asks a compiler. */

import { quote } from '../../base/shell.js';
import type { CompilerQuestion } from '../world/inquiries.js';

export type Trial = Pick<CompilerQuestion, 'goal'> & { readonly kindFlags?: string; readonly text?: string };

interface ProbeKind {
  /** Written as for a command. */
  readonly usage: string;
  /** Whether an argument that starts with `-` is an operand all the same, by its position. */
  readonly isOperand?: (index: number) => boolean;
  /** Undefined for the kinds that no compiler answers. A trial with no text is of the FILE. */
  readonly trial?: (first: string, rest: readonly string[]) => Trial;
}

export const EMPTY_PROGRAM = 'int main(void) { return 0; }\n';

/** An object holds this, then the size in ten digits. So no program has to run. */
export const SIZE_MARK = 'rave-size:';

function including(headers: readonly string[]): string {
  return headers.map((header) => `#include <${header}>\n`).join('');
}

function includingIfThere(headers: readonly string[]): string {
  return headers.map((header) => `#if __has_include(<${header}>)\n${including([header])}#endif\n`).join('');
}

const BASIC_TYPES = includingIfThere(['stddef.h', 'stdint.h', 'sys/types.h']);

/** glibc has functions that link and always fail, and names each in a macro. */
function refusingStub(name: string): string {
  const condition = `defined __stub_${name} || defined __stub___${name}`;
  return `${includingIfThere(['gnu/stubs.h'])}#if ${condition}\n#error ${name} is a stub that always fails\n#endif\n`;
}

/** Its address goes through a volatile, so that no optimiser can spare the linker from finding it. */
function usingSymbol(name: string): string {
  const use = `  void *volatile address = __extension__ (void *)&${name};\n  return !address;\n`;
  if (!/^\w+$/.test(name)) return `int main(void) {\n${use}}\n`;
  return `${refusingStub(name)}int main(void) {\n#ifndef ${name}\n${use}#else\n  return 0;\n#endif\n}\n`;
}

function calling(name: string): string {
  const declaration = `#ifdef __cplusplus\nextern "C"\n#endif\nchar ${name}(void);\n`;
  return `${refusingStub(name)}${declaration}int main(void) { return ${name}(); }\n`;
}

function holdingSize(type: string, headers: readonly string[]): string {
  const digits = Array.from({ length: 10 }, (_, at) => `(char)('0' + RAVE_SIZE / ${10 ** (9 - at)} % 10)`);
  const mark = [...SIZE_MARK].map((char) => `'${char}'`).join(', ');
  return `${BASIC_TYPES}${including(headers)}#define RAVE_SIZE sizeof(${type})\nchar rave_size[] = {${mark},\n  ${digits.join(',\n  ')}};\n`;
}

/** Unlike a static assertion, an array's length works in every standard. */
function asserting(expression: string, headers: readonly string[]): string {
  return `${BASIC_TYPES}${including(headers)}typedef char rave_holds[(${expression}) ? 1 : -1];\n`;
}

export const PROBE_KINDS: ReadonlyMap<string, ProbeKind> = new Map<string, ProbeKind>([
  [
    'header',
    {
      usage: 'FILE…',
      trial: (first, rest) => ({ goal: 'compile', text: including([first, ...rest]) + EMPTY_PROGRAM }),
    },
  ],
  [
    'symbol',
    {
      usage: 'NAME HEADER…',
      trial: (name, headers) => ({
        goal: 'link',
        text: including(headers) + usingSymbol(name),
        kindFlags: '-fno-builtin',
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
        kindFlags: `-fno-builtin ${quote(`-l${name}`)}`,
      }),
    },
  ],
  ['flag', { usage: 'FLAG…', isOperand: () => true, trial: () => ({ goal: 'flags', text: EMPTY_PROGRAM }) }],
  [
    'sizeof',
    { usage: 'TYPE [HEADER…]', trial: (type, headers) => ({ goal: 'size', text: holdingSize(type, headers) }) },
  ],
  [
    'holds',
    {
      usage: 'EXPRESSION [HEADER…]',
      isOperand: (index) => index === 0,
      trial: (expression, headers) => ({ goal: 'compile', text: asserting(expression, headers) }),
    },
  ],
  ['compiles', { usage: 'FILE', trial: () => ({ goal: 'compile' }) }],
  ['links', { usage: 'FILE', trial: () => ({ goal: 'link' }) }],
  ['package', { usage: 'SPEC' }],
  ['program', { usage: 'PROGRAM…', isOperand: () => true }],
]);

/** The languages that may stand before KIND, each with the ending of its sources. */
export const PROBE_LANGUAGES: ReadonlyMap<string, string> = new Map([
  ['c', '.c'],
  ['c++', '.cc'],
  ['objc', '.m'],
  ['objc++', '.mm'],
]);
