/** Brace expansion. Unlike the shell's and fast-glob's, it takes `{mm}` for `mm` and has no ranges. */

import { LIMITS } from '../limits.js';

interface Group {
  readonly before: string[];
  readonly finished: string[];
}

function closedBraces(pattern: string): Set<number> {
  const closed = new Set<number>();
  const open: number[] = [];
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] === '\\') at++;
    else if (pattern[at] === '{') open.push(at);
    else if (pattern[at] === '}' && open.length > 0) closed.add(open.pop() ?? 0);
  }
  return closed;
}

/** Returns undefined past the limit, before building the excess. */
export function expandBraces(pattern: string): string[] | undefined {
  if (!pattern.includes('{')) return [pattern];
  const closed = closedBraces(pattern);
  const groups: Group[] = [];
  let current = [''];
  let copied = 0;
  for (let at = 0; at < pattern.length; at++) {
    const char = pattern[at];
    const group = groups.at(-1);
    if (char === '\\') at++;
    if (!closed.has(at) && !(group && (char === ',' || char === '}'))) continue;

    const text = pattern.slice(copied, at);
    copied = at + 1;
    current = current.map((start) => start + text);
    if (char === '{' || !group) {
      groups.push({ before: current, finished: [] });
      current = [''];
      continue;
    }
    group.finished.push(...current);
    if (group.before.length * group.finished.length > LIMITS.braceAlternatives) return undefined;
    current = char === ',' ? [''] : group.before.flatMap((start) => group.finished.map((end) => start + end));
    if (char === '}') groups.pop();
  }
  return current.map((start) => start + pattern.slice(copied));
}
