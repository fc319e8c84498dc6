/** Compilers' diagnostics, and missing programs, in ninja's output. */

import { stripVTControlCharacters } from 'node:util';
import { projectPath } from '../base/paths.js';
import type { Problem } from '../ipc/protocol.js';

const DIAGNOSTIC = /^([^\s:][^]*?):(\d+):(?:(\d+):)? (?:fatal )?(error|warning): (.*)$/;
const NOT_FOUND = /^(?:\/bin\/)?(?:ba)?sh: (?:(?:line )?\d+: )?([^:]+): (?:command )?not found$/;

export function problemIn(line: string, root: string): Problem | undefined {
  if (!line.includes('error') && !line.includes('warning') && !line.includes('not found')) return undefined;
  const plain = stripVTControlCharacters(line).trimEnd();
  const missing = NOT_FOUND.exec(plain)?.[1];
  if (missing) {
    const hint = /^(?:cc|c\+\+|xcrun)$/.test(missing)
      ? 'install a compiler, or name one with CC and CXX'
      : "install it, or add it to PATH; if it is a remembered CC or CXX, 'rave gen' forgets that";
    return { severity: 'error', origin: 'rave', message: `cannot run '${missing}': it is not on PATH`, hint };
  }
  const [, file, row, column, severity, message = ''] = DIAGNOSTIC.exec(plain.slice(0, 4000)) ?? [];
  if (file === undefined) return undefined;
  return {
    severity: severity === 'error' ? 'error' : 'warning',
    origin: 'compiler',
    message,
    file: projectPath(root, file),
    line: Number(row),
    column: Number(column ?? 1),
  };
}
