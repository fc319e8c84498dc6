/**
 * Work on long lists that are mostly the same from one refresh to the next. An item that has stayed is not even looked
 * at: in a large project, fetching each from memory costs more than the rest of the refresh.
 */

/** An item that is as far from either end as last time keeps its result. */
export class ListMemo<T, R> {
  private items: readonly T[] = [];
  private results: readonly R[] = [];

  /** `compute` must depend only on the item. */
  constructor(private readonly compute: (item: T) => R) {}

  map(items: readonly T[]): readonly R[] {
    const { items: old, results: known } = this;
    const shift = old.length - items.length;
    const results = known.slice(0, items.length);
    for (let index = 0; index < items.length; index++) {
      const item = items[index] as T;
      if (index < old.length && Object.is(item, old[index])) continue;
      const at = index + shift;
      results[index] = at >= 0 && Object.is(item, old[at]) ? (known[at] as R) : this.compute(item);
    }
    this.items = items;
    return (this.results = results);
  }
}

/** For a test that few items pass. */
export class ListFilter<T> {
  private readonly verdicts: ListMemo<T, boolean>;

  constructor(passes: (item: T) => unknown) {
    this.verdicts = new ListMemo((item) => Boolean(passes(item)));
  }

  filter(items: readonly T[]): T[] {
    const verdicts = this.verdicts.map(items);
    const passed: T[] = [];
    for (let at = verdicts.indexOf(true); at >= 0; at = verdicts.indexOf(true, at + 1)) passed.push(items[at] as T);
    return passed;
  }
}
