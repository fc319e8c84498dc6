/** From the words of a line to the files that they name, less those that its `!` words exclude. */

import { sameItems } from '../../base/lists.js';
import { baseName, directoryName } from '../../base/paths.js';
import { unmark } from '../../base/shell.js';
import { warning } from '../diagnostic.js';
import { languageOf } from '../languages.js';
import type { Match, Tree, Value } from '../model.js';
import type { Word } from '../syntax/lexer.js';
import { type Entry, escapeGlob, hasWildcard } from '../world/glob.js';
import type { Expander } from './expansion.js';
import type { Finder } from './finder.js';

export class Matcher {
  constructor(
    private readonly expander: Expander,
    private readonly finder: Finder,
    /** Whether a path exists only once it is built. */
    private readonly isBuilt: (path: string) => boolean = () => false,
  ) {}

  /** `read` gives the match of each word that is no exclusion. */
  line<M extends Match>(words: readonly Word[], read: (word: Word, value: Value) => M): M[] {
    const exclusions: { word: Word; pattern: Value }[] = [];
    const matches: M[] = [];
    for (const word of words) {
      const value = this.expander.word(word);
      const pattern = this.exclusionIn(word, value);
      if (pattern) exclusions.push({ word, pattern });
      else matches.push(read(word, value));
    }
    if (exclusions.length === 0) return matches;
    const removable = new Set(matches.flatMap(({ entries }) => entries.flatMap(pathsThatRemove)));
    const excluded = new Set<string>();
    for (const { word, pattern } of exclusions) {
      const found = this.find(word, pattern, true);
      for (const { path } of found) excluded.add(path);
      const removes = found.some(({ path }) => removable.has(path));
      if (removes || hasWildcard(unmark(pattern.marked, escapeGlob))) continue;
      this.expander.diagnostics.push(
        warning(
          word,
          `'!${unmark(pattern.marked)}' removes nothing`,
          'an exclusion is a path from this file, and applies to its own line only',
        ),
      );
    }
    return matches.map((match) => ({ ...match, entries: without(match.entries, excluded) }));
  }

  /** Like `line`, where the words that are flags go to each match of the others. */
  lineWithFlags(words: readonly Word[], read: (word: Word, value: Value) => Match): Match[] {
    const flags: Value[] = [];
    const matches = this.line(words, (word, value): Match => {
      // A variable for flags may well be empty.
      if (words.length > 1 && value.mentions.length > 0 && !unmark(value.marked).trim())
        return { span: word, entries: [] };
      if (!this.isFlag(word, value)) return read(word, value);
      flags.push(value);
      return { span: word, entries: [], flags: value };
    });
    const first = matches.find((match) => match.flags);
    if (!first) return matches;
    if (flags.length === matches.length) {
      const hint = "flags apply to the files of their own line; write 'add FLAGS …' for all files";
      this.expander.diagnostics.push(warning(first.span, 'this line has flags, but no files', hint));
    }
    const joined = this.expander.join(flags, ' ', first.span);
    return matches.flatMap((match) => (match.flags ? [] : { ...match, flags: joined }));
  }

  /** For lines whose words may also be `@NAME` or a directory. */
  sources(words: readonly Word[]): Match[] {
    return this.line(words, (span, value) => {
      // A file's name that starts with `@` may come through `${dir}`, and stays a file.
      const target = value.known && !value.fromRoot && /^@([^/]+)$/.exec(unmark(value.marked))?.[1];
      return target ? { span, entries: [], target } : this.match(span, value, ['']);
    });
  }

  /** Directories are taken only where their name has one of `directoryEndings`. */
  match(span: Word, value: Value, directoryEndings: readonly string[]): Match {
    const found = this.find(span, value, false);
    const plain = value.fromRoot || value.marked.includes('*') ? undefined : unmark(value.marked);
    if (!found.some(({ isDirectory }) => isDirectory)) return { span, entries: found, plain };
    const taken = found.filter(
      (entry) => !entry.isDirectory || directoryEndings.some((end) => entry.path.endsWith(end)),
    );
    return { span, plain, entries: taken.map((entry) => this.finder.tree(entry, span, this.expander.diagnostics)) };
  }

  private find(span: Word, value: Value, optional: boolean): readonly Entry[] {
    const path = unmark(value.marked);
    if (this.isBuilt(path)) return [{ path, isDirectory: false }];
    return this.finder.find(value, span, this.expander.diagnostics, { optional });
  }

  private isFlag(word: Word, value: Value): boolean {
    const text = unmark(value.marked).trimStart();
    if (text[0] !== '-' || value.fromRoot || !value.known) return false;
    // A pattern such as -*.c stays one while it matches nothing.
    if (hasWildcard(text) && languageOf(text)) return false;
    return this.finder.find(value, word, [], { optional: true }).length === 0;
  }

  /** What follows the `!`, unless the whole word matches a file. */
  private exclusionIn(word: Word, value: Value): Value | undefined {
    if (value.marked[0] !== '!' || !value.known) return undefined;
    if (this.finder.find(value, word, [], { optional: true }).length > 0) return undefined;
    // Expanded anew, because `!${dir}/…` is from the root.
    return word.text[0] === '!'
      ? this.expander.word({ ...word, text: word.text.slice(1) })
      : { ...value, marked: value.marked.slice(1) };
  }
}

function withAncestors(file: string): string[] {
  return file === '.' || file === '/' || baseName(file) === '..'
    ? [file]
    : [file, ...withAncestors(directoryName(file))];
}

function pathsThatRemove({ path, children = [] }: Tree): string[] {
  return withAncestors(path).concat(children.flatMap(pathsThatRemove));
}

/** The same list where nothing is removed. */
function without(trees: readonly Tree[], excluded: ReadonlySet<string>): readonly Tree[] {
  const kept = trees.flatMap((tree) => {
    if (withAncestors(tree.path).some((path) => excluded.has(path))) return [];
    const children = tree.children && without(tree.children, excluded);
    return children === tree.children ? tree : { ...tree, children };
  });
  return sameItems(kept, trees) ? trees : kept;
}
