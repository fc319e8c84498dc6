/**
 * Cached results that remember what they read.
 *
 * In each pass a cell checks, in order, that what it read still has the same value, and computes again only if not.
 * A new result equal to the old one keeps the old object, which stops the change from spreading.
 */

export class Cell<T> {
  /** The last pass that needed this cell. */
  usedIn = -1;
  reads: Cell<unknown>[] = [];
  seen: unknown[] = [];

  /** Without `compute` the cell is an input, whose value is set from outside between passes. */
  constructor(
    public value: T,
    readonly compute?: () => T,
  ) {}
}

/** Shared by all worlds, so that a cell of one is never taken for a used cell of another. */
let lastPass = 0;

export class Passes {
  private current = 0;
  private isSwept = true;
  private reader: Cell<unknown> | undefined;
  private readonly tables: Map<string, Cell<unknown>>[] = [];

  begin(): void {
    if (!this.isSwept) this.sweep();
    this.isSwept = false;
    this.current = ++lastPass;
  }

  /** A map of cells that `sweep` keeps clear of unused ones. */
  table<C extends Cell<unknown>>(): Map<string, C> {
    const table = new Map<string, C>();
    this.tables.push(table);
    return table;
  }

  /** A cached function. `compute` must depend only on `key` and on the cells it reads. */
  memo<T>(same?: (old: T, fresh: T) => boolean): (key: string, compute: (old: T | undefined) => T) => T {
    const table = this.table<Cell<T | undefined>>();
    return (key, compute) => {
      let cell = table.get(key);
      if (!cell) {
        const created: Cell<T | undefined> = new Cell<T | undefined>(undefined, () => {
          const old = created.value;
          const fresh = compute(old);
          return old !== undefined && same?.(old, fresh) ? old : fresh;
        });
        table.set(key, (cell = created));
      }
      return this.read(cell) as T;
    };
  }

  read<T>(cell: Cell<T>): T {
    this.update(cell);
    this.reader?.reads.push(cell);
    this.reader?.seen.push(cell.value);
    return cell.value;
  }

  isUsed(cell: Cell<unknown>): boolean {
    return cell.usedIn === this.current;
  }

  /** Forgets whatever the last pass did not need, and so has not kept current. Calling it early saves the next pass time. */
  sweep(): void {
    this.isSwept = true;
    for (const table of this.tables) {
      table.forEach((cell, key) => {
        if (cell.usedIn !== this.current) table.delete(key);
      });
    }
  }

  private update(cell: Cell<unknown>): void {
    if (cell.usedIn === this.current) return;
    if (cell.compute && (cell.usedIn < 0 || !this.stillHolds(cell))) {
      const outer = this.reader;
      this.reader = cell;
      cell.usedIn = -1;
      cell.reads = [];
      cell.seen = [];
      try {
        cell.value = cell.compute();
      } finally {
        this.reader = outer;
      }
    }
    cell.usedIn = this.current;
  }

  private stillHolds({ reads, seen }: Cell<unknown>): boolean {
    let index = 0;
    for (const read of reads) {
      this.update(read);
      if (!Object.is(read.value, seen[index++])) return false;
    }
    return true;
  }
}
