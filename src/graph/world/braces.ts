/** Brace expansion. Unlike the shell's and fast-glob's, it takes `{mm}` for `mm` and has no ranges. */

import { LIMITS, mebibytes } from '../../base/limits.js';

type Punctuation = 'open' | 'comma' | 'close' | 'vanish';

/** Text, and then the ways to go on. With none, the pattern ends. */
interface Stretch {
  readonly text: string;
  readonly next: readonly Stretch[];
}

/** What each brace and comma of a closed group does. The braces of a group with no comma only vanish. */
function punctuationOf(pattern: string): Map<number, Punctuation> {
  const found = new Map<number, Punctuation>();
  const open: { start: number; commas: number[] }[] = [];
  for (const { 0: char, index } of pattern.matchAll(/\\[^]|[{,}]/g)) {
    if (char === '{') open.push({ start: index, commas: [] });
    if (char === ',') open.at(-1)?.commas.push(index);
    const group = char === '}' ? open.pop() : undefined;
    if (!group) continue;
    const isChoice = group.commas.length > 0;
    found.set(group.start, isChoice ? 'open' : 'vanish').set(index, isChoice ? 'close' : 'vanish');
    for (const comma of group.commas) found.set(comma, 'comma');
  }
  return found;
}

/** Read from the end, so that the alternatives of a group share all that follows it. */
function stretchesOf(pattern: string): Stretch {
  const punctuation = punctuationOf(pattern);
  const groups: { after: Stretch; alternatives: Stretch[] }[] = [];
  let current: Stretch = { text: '', next: [] };
  for (let at = pattern.length - 1; at >= 0; at--) {
    const role = punctuation.get(at);
    const group = groups.at(-1);
    if (role === undefined) {
      current = { text: pattern.charAt(at) + current.text, next: current.next };
    } else if (role === 'close') {
      groups.push({ after: current, alternatives: [] });
    } else if (role !== 'vanish' && group) {
      group.alternatives.push(current);
      current = role === 'comma' ? group.after : { text: '', next: group.alternatives };
      if (role === 'open') groups.pop();
    }
  }
  return current;
}

/** The alternatives, in order; or, as a string, the limit that they are past. The work is that of writing them out. */
export function alternativesOf(pattern: string): string[] | string {
  if (pattern.length > LIMITS.patternLength) return `is longer than the limit of ${LIMITS.patternLength} characters`;
  if (!pattern.includes('{')) return [pattern];
  const alternatives: string[] = [];
  let length = 0;
  const pending = [{ before: '', stretch: stretchesOf(pattern) }];
  for (let step = pending.pop(); step; step = pending.pop()) {
    const before = step.before + step.stretch.text;
    // They are listed last first, which is the order for a stack.
    for (const stretch of step.stretch.next) pending.push({ before, stretch });
    if (step.stretch.next.length > 0) continue;
    if (alternatives.push(before) > LIMITS.braceAlternatives)
      return `expands its braces past the limit of ${LIMITS.braceAlternatives} alternatives`;
    if ((length += before.length) > LIMITS.expandedPatternLength)
      return `expands its braces past the limit of ${mebibytes(LIMITS.expandedPatternLength)}`;
  }
  return alternatives;
}

/** Undefined past a limit. */
export function expandBraces(pattern: string): string[] | undefined {
  const alternatives = alternativesOf(pattern);
  return typeof alternatives === 'string' ? undefined : alternatives;
}
