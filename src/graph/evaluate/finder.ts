/** From a word to the files it names. */

import { sameItems, unique } from '../../base/lists.js';
import { directoryName, joinPath, sortBytewise } from '../../base/paths.js';
import { unmark } from '../../base/shell.js';
import { type Diagnostic, error, type Span, warning } from '../diagnostic.js';
import { isHeader, type Tree, type Value } from '../model.js';
import { type Entry, escapeGlob, Globber, hasWildcard } from '../world/glob.js';
import type { World } from '../world/world.js';
import { checkName, UNUSABLE } from './names.js';

const ODD = /[^\w.-]/;

export class Finder {
  readonly globber: Globber;
  private readonly oddHeaders;
  private readonly homes = new WeakMap<readonly Tree[], string[]>();
  private readonly checked = new WeakSet<readonly Entry[]>();

  constructor(private readonly world: World) {
    this.globber = new Globber(world);
    this.oddHeaders = world.passes.memo<readonly string[]>(sameItems);
  }

  find(
    value: Value,
    span: Span,
    diagnostics: Diagnostic[],
    { optional = false, what = 'file' } = {},
  ): readonly Entry[] {
    if (!value.known) return [];
    const pattern = unmark(value.marked, escapeGlob);
    const { entries, unreadable, refusal } = this.globber.glob(
      value.fromRoot ? '.' : directoryName(span.file),
      pattern,
    );
    for (const problem of unreadable) diagnostics.push(warning(span, `cannot read the directory ${problem}`));
    if (refusal) diagnostics.push(error(span, `this pattern ${refusal}`));
    else if (entries.length === 0 && !optional && !hasWildcard(pattern)) {
      const hint = pattern.includes(' ') ? 'one argument is one path, even where it comes from a variable' : undefined;
      diagnostics.push(warning(span, `no such ${what}: '${unmark(value.marked)}'`, hint));
    }
    if (this.checked.has(entries)) return entries;
    if (UNUSABLE.test(entries.map(({ path }) => path).join()))
      return entries.filter(({ path }) => checkName(path, span, diagnostics));
    this.checked.add(entries);
    return entries;
  }

  /** A directory whole, less dot files, with links followed unless they loop. */
  tree(entry: Entry, span: Span, diagnostics: Diagnostic[], above: readonly (string | undefined)[] = []): Tree {
    const { path, isDirectory } = entry;
    if (!isDirectory) return entry;
    const { entries, identity, problem } = this.world.list(path);
    const fault = problem ?? (above.includes(identity) && 'it is a link to a directory that holds it');
    if (fault) {
      diagnostics.push(warning(span, `leaving out the directory '${path}': ${fault}`));
      return { path, children: [] };
    }
    const children = entries.flatMap((child): Entry[] => {
      const file = joinPath(path, child.name);
      if (child.name.startsWith('.') || !checkName(file, span, diagnostics)) return [];
      const kind = child.isFile() ? 'file' : child.isDirectory() ? 'directory' : this.world.kind(file);
      return kind ? [{ path: file, isDirectory: kind === 'directory' }] : [];
    });
    const trail = [...above, identity];
    return { path, children: sortBytewise(children).map((child) => this.tree(child, span, diagnostics, trail)) };
  }

  /** The headers in the directories of these entries that have more than letters, digits and `_.-` in their names. */
  oddHeadersBeside(entries: readonly Tree[]): readonly string[] {
    let directories = this.homes.get(entries);
    if (!directories) this.homes.set(entries, (directories = unique(entries.map(({ path }) => directoryName(path)))));
    return directories.flatMap((directory) =>
      this.oddHeaders(directory, () => {
        const names = this.world.list(directory).entries.map(({ name }) => name);
        return ODD.test(names.join(''))
          ? names.filter((name) => ODD.test(name) && name[0] !== '.' && isHeader(name))
          : [];
      }),
    );
  }
}
