/** Fills in the templates of `configure`, in the forms of CMake, Meson and Autoconf. */

import { LIMITS } from '../../base/limits.js';
import { unmark } from '../../base/shell.js';
import { splitLines } from '../../base/text.js';
import { didYouMean, error, type Span } from '../diagnostic.js';
import type { Value } from '../model.js';
import { type Expander, isOff } from './expansion.js';

export interface Filled {
  readonly bytes: string;
  readonly names: ReadonlySet<string>;
}

/** A line with those that its backslashes continue, and its line end. */
const LINE = /((?:\\(?:\r\n|[\r\n])|[^\r\n])*)(\r\n|[\r\n]|$)/g;
const SWITCH = /^([ \t]*#[ \t]*)(cmakedefine01|cmakedefine|mesondefine)(?![\w])[ \t]*(\w*)([^]*)/;
const AUTOCONF = /^(#)(undef)[ \t]+(\w+)([ \t]*)$/;
const DEFINE = /^[ \t]*#[ \t]*define\b/;
const ANYWHERE = /@([A-Za-z_]\w*)@/g;
const IN_DEFINES = /@([A-Za-z_]\w*)@|\$\{(\w+)\}/g;

/** `bytes` has one character for each byte, and so has the result. */
export function fillTemplate(
  file: string,
  bytes: string,
  { variables, diagnostics }: Pick<Expander, 'variables' | 'diagnostics'>,
): Filled {
  const names = new Set<string>();
  const valueOf = (name: string): Value | undefined => (names.add(name), variables.get(name));
  const bytesOf = ({ marked }: Value): string => Buffer.from(unmark(marked)).toString('latin1');

  const spanAt = (offset: number, length: number): Span => {
    const above = splitLines(bytes.slice(0, offset));
    const decode = (part = ''): string => Buffer.from(part, 'latin1').toString();
    const start = decode(above.at(-1));
    const source = start + decode(/^[^\r\n]*/.exec(bytes.slice(offset))?.[0]);
    return { file, line: above.length, column: start.length + 1, length, source };
  };

  let errors = 0;
  const report = (offset: number, length: number, message: string, hint: string): string => {
    if (++errors <= LIMITS.errorsPerFile) diagnostics.push(error(spanAt(offset, length), message, hint));
    return '';
  };

  const substitute = (text: string, offset: number, syntax: RegExp): string =>
    text.replace(syntax, (written: string, ...found: unknown[]) => {
      const name = String(found[0] ?? found[1]);
      const value = valueOf(name);
      if (value) return bytesOf(value);
      const at = offset + Number(found.at(-2));
      const hint = didYouMean(name, variables.keys()) ?? "a template sees the target's variables, not the environment";
      return report(at, written.length, `unknown variable '${name}'`, hint);
    });

  const fillLine = (line: string, offset: number): string => {
    const match = SWITCH.exec(line) ?? (file.endsWith('.h.in') ? AUTOCONF.exec(line) : null);
    if (!match) return substitute(line, offset, DEFINE.test(line) ? IN_DEFINES : ANYWHERE);
    const [, start = '', directive, name = '', rest = ''] = match;
    if (name === '' || /^[@$]/.test(rest))
      return report(offset, line.length, `#${directive} needs a plain name`, `write '#${directive} NAME'`);
    const value = valueOf(name);
    const isOn = value !== undefined && !isOff(value);
    const filledRest = (): string => substitute(rest, offset + line.length - rest.length, IN_DEFINES);
    if (directive === 'undef' && !value) return line;
    if (directive === 'cmakedefine01') return `${start}define ${name} ${Number(isOn)}${filledRest()}`;
    if (!isOn) return `/* #undef ${name} */`;
    return `${start}define ${name}${directive === 'cmakedefine' ? '' : ` ${bytesOf(value)}`}${filledRest()}`;
  };

  return {
    bytes: bytes.replace(LINE, (_all, line: string, end: string, at: number) => fillLine(line, at) + end),
    names,
  };
}
