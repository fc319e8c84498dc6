/** Fills in the templates of `configure`, in the forms of CMake, Meson and Autoconf. */

import { LIMITS, mebibytes } from '../../base/limits.js';
import { unmark } from '../../base/shell.js';
import { didYouMean, error, warning } from '../diagnostic.js';
import type { Value } from '../model.js';
import { type Expander, isOff } from './expansion.js';
import { formsLeftAlone } from './template-mistakes.js';
import { Places } from './template-places.js';

export interface Filled {
  readonly bytes: string;
  readonly names: ReadonlySet<string>;
}

type Context = Pick<Expander, 'variables' | 'diagnostics'> & Partial<Pick<Expander, 'variable'>>;

const LONGEST_RESULT = 16 * LIMITS.fileBytes;

/** A line with those that its backslashes continue, and its line end. */
const LINE = /((?:[^\r\n]*\\(?:\r\n|[\r\n]))*[^\r\n]*)(\r\n|[\r\n]|$)/g;
const SWITCH = /^([ \t]*#[ \t]*)(cmakedefine01|cmakedefine|mesondefine)(?![\w])[ \t]*(\w*)([^]*)/;
const AUTOCONF = /^([ \t]*#[ \t]*)(undef)[ \t]+(\w+)([ \t]*)$/;
const DEFINE = /^[ \t]*#[ \t]*define\b/;
const ANYWHERE = /@([A-Za-z_]\w*)@/g;
const IN_DEFINES = /@([A-Za-z_]\w*)@|\$\{(\w+)\}/g;

/** `bytes` has one character for each byte, and so has the result. */
export function fillTemplate(file: string, bytes: string, context: Context): Filled {
  const { variables, diagnostics } = context;
  const lookUp = (name: string): Value | undefined => context.variable?.(name) ?? variables.get(name);
  const names = new Set<string>();
  const valueOf = (name: string): Value | undefined => (names.add(name), lookUp(name));

  const places = new Places(file, bytes);
  let errors = 0;
  const report = (offset: number, length: number, message: string, hint: () => string): string => {
    if (++errors <= LIMITS.errorsPerFile) diagnostics.push(error(places.at(offset, length), message, hint()));
    return '';
  };

  let size = bytes.length;
  const bytesOf = ({ marked }: Value, offset: number): string => {
    if (size > LONGEST_RESULT) return '';
    const text = Buffer.from(unmark(marked)).toString('latin1');
    if ((size += text.length) <= LONGEST_RESULT) return text;
    const message = `filled in, this template is over the limit of ${mebibytes(LONGEST_RESULT)}`;
    return report(offset, 1, message, () => "make the file with 'generate'");
  };

  const substitute = (text: string, offset: number, syntax: RegExp): string =>
    text.replace(syntax, (written: string, ...found: unknown[]) => {
      const name = String(found[0] ?? found[1]);
      const value = valueOf(name);
      const at = offset + Number(found.at(-2));
      if (value) return bytesOf(value, at);
      const hint = (): string =>
        didYouMean(name, variables.keys()) ?? "a template sees the target's variables, not the environment";
      return report(at, written.length, `unknown variable '${name}'`, hint);
    });

  const lines: { text: string; offset: number; directive: string | undefined }[] = [];
  const fillLine = (line: string, offset: number): string => {
    const match = SWITCH.exec(line) ?? (file.endsWith('.h.in') ? AUTOCONF.exec(line) : null);
    const isDefine = DEFINE.test(line);
    if (/#|\$\{/.test(line)) lines.push({ text: line, offset, directive: isDefine ? 'define' : match?.[2] });
    if (!match) return substitute(line, offset, isDefine ? IN_DEFINES : ANYWHERE);
    const [, start = '', directive, name = '', rest = ''] = match;
    if (name === '' || /^[@$]/.test(rest))
      return report(offset, line.length, `#${directive} needs a plain name`, () => `write '#${directive} NAME'`);
    const value = valueOf(name);
    const isOn = value !== undefined && !isOff(value);
    const filledRest = (): string => substitute(rest, offset + line.length - rest.length, IN_DEFINES);
    if (directive === 'undef' && !value) return line;
    if (directive === 'cmakedefine01') return `${start}define ${name} ${Number(isOn)}${filledRest()}`;
    if (!isOn) return `/* #undef ${name} */`;
    return `${start}define ${name}${directive === 'cmakedefine' ? '' : ` ${bytesOf(value, offset)}`}${filledRest()}`;
  };

  const filled = bytes.replace(LINE, (_all, line: string, end: string, at: number) => fillLine(line, at) + end);
  let warnings = 0;
  for (const { offset, length, message, hint } of formsLeftAlone({ bytes, lines, names, lookUp })) {
    if (++warnings > LIMITS.errorsPerFile) break;
    diagnostics.push({ ...warning(places.at(offset, length), message, hint), once: true });
  }
  return { bytes: filled, names };
}
