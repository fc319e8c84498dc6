/** The project as it is written, with the lines that do not count on this platform or in this config. */

import type { Environment } from '../base/environment.js';
import { unmark } from '../base/shell.js';
import { reach } from '../base/walk.js';
import { Expander } from '../graph/evaluate/expansion.js';
import { Finder } from '../graph/evaluate/finder.js';
import type { Graph } from '../graph/graph.js';
import { lex, type Word } from '../graph/syntax/lexer.js';
import { World } from '../graph/world/world.js';

export type WrittenLine = readonly Word[];

export class Written {
  /** One of its own, so that asking puts nothing on the project's record. */
  readonly world: World;
  readonly finder: Finder;
  private readonly lexed = new Map<string, WrittenLine[]>();

  constructor(
    root: string,
    environment: Environment,
    buffers: ReadonlyMap<string, string>,
    ownOutputs: readonly string[] = [],
  ) {
    this.world = new World(root, environment, ownOutputs);
    this.world.setBuffers(buffers);
    this.world.passes.begin();
    this.finder = new Finder(this.world);
  }

  text(file: string): string {
    const content = this.world.text(file);
    return 'text' in content ? content.text : '';
  }

  lines(file: string): readonly WrittenLine[] {
    let lines = this.lexed.get(file);
    if (!lines) this.lexed.set(file, (lines = [...lex(file, this.text(file))].map(({ words }) => words)));
    return lines;
  }

  /** What the word comes to where it needs no variable, as in a block's header. */
  expand(word: Word): string | undefined {
    const { known, marked } = new Expander(this.world, []).word(word);
    return known ? unmark(marked) : undefined;
  }

  /** The files that these words of a `load` name. */
  loadedBy(words: readonly Word[]): string[] {
    return words.flatMap((word) =>
      this.finder
        .find(new Expander(this.world, []).word(word), word, [])
        .flatMap(({ path, isDirectory }) => (isDirectory ? [] : path)),
    );
  }

  /** Every file that some `load` reaches. */
  files(graph: Graph): Set<string> {
    return reach(graph.files, (file) =>
      this.lines(file).flatMap((words) => (words[0]?.text === 'load' ? this.loadedBy(words.slice(1)) : [])),
    );
  }
}
