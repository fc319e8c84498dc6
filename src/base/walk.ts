/** Walks over directed graphs. None recurses, so a chain of any depth is fine. */

/** Everything reachable from `starts`, themselves included, nearest first. */
export function reach<T>(starts: Iterable<T>, next: (node: T) => Iterable<T>): Set<T> {
  const found = new Set(starts);
  for (const node of found) for (const other of next(node)) found.add(other);
  return found;
}

interface Visitor<T> {
  readonly finished?: (node: T) => void;
  readonly cycle?: (path: T[]) => void;
}

function depthFirst<T>(starts: Iterable<T>, next: (node: T) => Iterable<T>, visitor: Visitor<T>): void {
  const open = new Map<T, boolean>();
  const stack: { node: T; rest: Iterator<T> }[] = [];
  const enter = (node: T): void => {
    open.set(node, true);
    stack.push({ node, rest: next(node)[Symbol.iterator]() });
  };
  for (const start of starts) {
    if (!open.has(start)) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const step = top.rest.next();
      if (step.done) {
        stack.pop();
        open.set(top.node, false);
        visitor.finished?.(top.node);
      } else if (!open.has(step.value)) {
        enter(step.value);
      } else if (visitor.cycle && open.get(step.value)) {
        const path = stack.map(({ node }) => node);
        visitor.cycle(path.slice(path.indexOf(step.value)));
      }
    }
  }
}

/** `starts` and all they reach, each after what it leads to. */
export function finishingOrder<T>(starts: Iterable<T>, next: (node: T) => Iterable<T>): T[] {
  const order: T[] = [];
  depthFirst(starts, next, { finished: (node) => order.push(node) });
  return order;
}

/** `start` and all it reaches, each before what it leads to, siblings in their given order. */
export function topologicalOrder<T>(start: T, next: (node: T) => readonly T[]): T[] {
  return finishingOrder([start], (node) => next(node).toReversed()).reverse();
}

/** Each cycle as the nodes on it, without repeating the first. */
export function findCycles<T>(starts: Iterable<T>, next: (node: T) => Iterable<T>): T[][] {
  const cycles: T[][] = [];
  depthFirst(starts, next, { cycle: (path) => cycles.push(path) });
  return cycles;
}

export function showCycle(names: readonly string[]): string {
  return [...names, names[0]].join(' -> ');
}
