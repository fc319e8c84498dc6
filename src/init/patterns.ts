/** A few words that match exactly these files, and new ones like them. */

import { addTo, unique } from '../base/lists.js';
import { baseName, directoryName, extension, isWithin, joinPath } from '../base/paths.js';
import { spell } from '../graph/syntax/lexer.js';
import { escapeGlob } from '../graph/world/glob.js';

/** With this many folders wholly taken, one `**` stands for them. */
const MANY_FOLDERS = 3;

/** A leading `!` would make it an exclusion. */
export function literally(file: string): string {
  return escapeGlob(file).replace(/^!/, './!');
}

function inFolder(file: string, name: string): string {
  const folder = directoryName(file);
  return folder === '.' ? name : `${literally(folder)}/${name}`;
}

/** The ways to write a name as one of a family, such as `*_test.c` and `test_*.c`, each with its test. */
function familiesOf(file: string): { pattern: string; has: (other: string) => boolean }[] {
  const end = /[_-][A-Za-z\d]+\.\w+$/.exec(baseName(file))?.[0];
  const start = /^[A-Za-z\d]+[_-]/.exec(baseName(file))?.[0];
  return [
    ...(end ? [{ pattern: `*${end}`, has: (other: string) => other.endsWith(end) }] : []),
    ...(start
      ? [{ pattern: `${start}*${extension(file)}`, has: (other: string) => baseName(other).startsWith(start) }]
      : []),
  ];
}

/** Words for `files` and none of `others`, which all have one folder and one ending. */
function listing(files: readonly string[], others: readonly string[], mayExclude: boolean): string[] {
  const words: string[] = [];
  for (let left = files; left[0] !== undefined;) {
    const [file = ''] = left;
    const family = familiesOf(file).find(({ has }) => {
      const strays = others.filter(has).length;
      return left.filter(has).length > 1 + 2 * strays && (mayExclude || strays === 0);
    });
    if (family) words.push(inFolder(file, family.pattern), ...exclusions(others.filter(family.has), files));
    else words.push(literally(file));
    left = left.filter((other) => other !== file && !family?.has(other));
  }
  return words;
}

function exclusions(files: readonly string[], kept: readonly string[]): string[] {
  return listing(files, kept, false).map((pattern) => `!${pattern}`);
}

/** `all` are the tree's sources, and whatever else no pattern may match. */
export function patternsFor(files: readonly string[], all: readonly string[]): string[] {
  const chosen = new Set(files);
  const rest = all.filter((file) => !chosen.has(file));
  const groups = new Map<string, string[]>();
  for (const file of [...files].sort()) addTo(groups, inFolder(file, `*${extension(file)}`), file);
  const folders = unique(files.map(directoryName));

  const words = [...groups].flatMap(([wildcard, members]) => {
    const [first = ''] = members;
    const ending = extension(first);
    const above = first.split('/').map((_, index, names) => joinPath('.', names.slice(0, index).join('/')));
    const whole = above
      .slice(1)
      .find(
        (folder) =>
          folders.filter((each) => isWithin(folder, each)).length >= MANY_FOLDERS &&
          !rest.some((file) => isWithin(folder, file) && [ending, ''].includes(extension(file))),
      );
    if (whole) return `${literally(whole)}/**/*${ending}`;
    const others = rest.filter((file) => directoryName(file) === directoryName(first) && extension(file) === ending);
    const listed = listing(members, others, true);
    const excluded = exclusions(others, members);
    return others.length === 0 || excluded.length < listed.length ? [wildcard, ...excluded] : listed;
  });
  return unique(words).map(spell);
}
