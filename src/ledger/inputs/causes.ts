/** Why a step runs, in words. */

import { partsOfFingerprint } from '../../system/disk-readers.js';
import { type Reading, UNSETTLED } from '../records/facts.js';
import { variablesOf } from './search-paths.js';

/** From the root, with any `..` left in, since that follows a link. */
export function shownPath(root: string, file: string): string {
  return file.startsWith(`${root}/`) ? file.slice(root.length + 1) : file;
}

/** What differs between a reading and the fact's value now. */
export function causeOf({ fact, value }: Reading, root: string, isOutput = false): string {
  const { kind, name, value: now = '' } = fact;
  if (kind === 'variable' && !now) return `${name} is no longer set`;
  // Any but the tools' own may hold a password.
  if (kind === 'variable')
    return `${name} is now ${variablesOf('script').includes(name) ? `'${now.slice(1)}'` : 'set to another value'}`;
  if (kind === 'program' && value === UNSETTLED) return `another ${name} may have been on PATH while the step last ran`;
  if (kind === 'program')
    return now ? `${name} now resolves to ${now.split('\n').at(-1)}` : `${name} is no longer on PATH`;
  if (kind === 'xcrun') return `xcrun ${name} now says ${now || 'nothing'}`;
  if (kind === 'capture') return `the output of the capture '${name}' changed`;
  const file = `${isOutput ? 'its output ' : ''}${shownPath(root, name)}`;
  if (value === UNSETTLED) return `${file} changed while the step last ran`;
  if (!now) return `${file} is missing`;
  if (!value) return `${file} has appeared`;
  if (kind === 'listing') return `a file has come or gone in ${file}`;
  const [before, after] = [partsOfFingerprint(value), partsOfFingerprint(now)];
  if (before.content !== after.content) return `${file} changed`;
  return before.mode === after.mode ? `${file} was touched` : `the mode of ${file} changed`;
}
