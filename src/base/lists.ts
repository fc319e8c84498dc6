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
