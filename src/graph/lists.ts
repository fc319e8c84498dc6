/**
 * Comparing and extending lists. `Object.is` compares only the addresses, where `===` fetches the object to rule out NaN,
 * which on a long list takes several times as long.
 */

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a === b || (a.length === b.length && a.every((item, index) => Object.is(item, b[index])));
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Like `list.push(...items)`, which overflows the stack on a long list. */
export function append<T>(list: T[], items: readonly T[]): void {
  for (let index = 0; index < items.length; index++) list.push(items[index] as T);
}

export function addTo<K, V>(groups: Map<K, V[]>, key: K, item: V): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** The items that only the old list has, and those that only the new one has. */
export function difference<T>(old: readonly T[], fresh: readonly T[]): { gone: T[]; added: T[] } {
  const moved = new Set(old.filter((item, index) => !Object.is(item, fresh[index])));
  const added = fresh.filter((item, index) => !Object.is(item, old[index]) && !moved.delete(item));
  return { gone: [...moved], added };
}

/**
 * Goes over a list that is mostly the same from one call to the next. An item that is as far from either end as last time
 * keeps its result, and is not even looked at: in a large project, fetching each from memory costs more than the refresh.
 */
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

/** `Array.filter`, with a `ListMemo`'s thrift, for a test that few items pass. */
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
