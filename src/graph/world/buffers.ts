/** An editor's unsaved texts. They stand in for their files, even where neither file nor directory exists yet. */

import type { Dirent } from 'node:fs';
import { Cell, type Passes } from '../../base/cells.js';
import { sameItems } from '../../base/lists.js';
import { baseName, directoryName } from '../../base/paths.js';
import type { Kind, Listing } from '../../system/disk-readers.js';

function entryFor(name: string, kind: Kind): Dirent {
  return {
    name,
    isFile: () => kind === 'file',
    isDirectory: () => kind === 'directory',
    isSymbolicLink: () => false,
  } as Dirent;
}

export class Buffers {
  private texts: ReadonlyMap<string, string> = new Map();
  private readonly cells: Map<string, Cell<string | undefined>>;
  /** Each buffer's path and the directories above it. */
  private readonly kinds = new Cell<ReadonlyMap<string, Kind>>(new Map());

  constructor(private readonly passes: Passes) {
    this.cells = passes.table();
  }

  /** By project path. */
  set(texts: ReadonlyMap<string, string>): void {
    const hasSameFiles = sameItems([...texts.keys()], [...this.texts.keys()]);
    this.texts = texts;
    for (const [file, cell] of this.cells) cell.value = texts.get(file);
    if (hasSameFiles) return;
    const kinds = new Map<string, Kind>();
    for (const file of texts.keys()) {
      for (let path = file; path !== directoryName(path); path = directoryName(path))
        kinds.set(path, path === file ? 'file' : 'directory');
    }
    this.kinds.value = kinds;
  }

  text(file: string): string | undefined {
    let cell = this.cells.get(file);
    if (!cell) this.cells.set(file, (cell = new Cell(this.texts.get(file))));
    return this.passes.read(cell);
  }

  kind(file: string): Kind | undefined {
    return this.passes.read(this.kinds).get(file);
  }

  /** The directory's listing, with what saving would add. */
  over(directory: string, listing: Listing): Listing {
    const added = [...this.passes.read(this.kinds)].flatMap(([path, kind]) =>
      directoryName(path) === directory && !listing.entries.some(({ name }) => name === baseName(path))
        ? entryFor(baseName(path), kind)
        : [],
    );
    return added.length > 0 ? { ...listing, entries: listing.entries.concat(added) } : listing;
  }
}
