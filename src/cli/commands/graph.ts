/** `rave graph`. */

import { reach } from '../../base/walk.js';
import type { TargetNode } from '../../ipc/protocol.js';
import { withCurrentGraph } from '../connection/session.js';
import type { Place } from '../place.js';
import { colorsFor, print, printJson } from '../terminal/output.js';

interface Arrow {
  readonly to: string;
  /** Undefined for a plain `require`. */
  readonly label: string | undefined;
}

function arrowsOf(node: TargetNode | undefined): Arrow[] {
  const kinds = [
    [node?.requires],
    [node?.requiresHeaders, 'headers'],
    [node?.embeds, 'embedded'],
    [node?.tools, 'tool'],
    [node?.installs, 'installed'],
  ] as const;
  return kinds.flatMap(([names = [], label]) => names.map((to) => ({ to, label })));
}

function dot(nodes: readonly TargetNode[]): string {
  const id = (name: string): string => `"${name.replace(/["\\]/g, '\\$&')}"`;
  const lines = nodes.flatMap((node) => [
    `  ${id(node.name)} [shape=${node.product === null ? 'ellipse' : 'box'}];`,
    ...arrowsOf(node).map(
      ({ to, label }) => `  ${id(node.name)} -> ${id(to)}${label ? ` [style=dashed, label="${label}"]` : ''};`,
    ),
  ]);
  return ['digraph rave {', '  rankdir=LR;', ...lines, '}'].join('\n');
}

/** Those that nothing names, and then one from each cycle that those do not reach. */
function tops(nodes: ReadonlyMap<string, TargetNode>): string[] {
  const next = (name: string): string[] => arrowsOf(nodes.get(name)).map(({ to }) => to);
  const named = new Set([...nodes.keys()].flatMap((name) => next(name).filter((to) => to !== name)));
  const found = [...nodes.keys()].filter((name) => !named.has(name));
  const reached = reach(found, next);
  for (const name of nodes.keys()) {
    if (reached.has(name)) continue;
    found.push(name);
    for (const each of reach([name], next)) reached.add(each);
  }
  return found;
}

function printTree(nodes: ReadonlyMap<string, TargetNode>, starts: readonly string[]): void {
  const { bold, dim } = colorsFor(process.stdout);
  const shown = new Set<string>();
  const stack = starts
    .toReversed()
    .map((to) => ({ to, label: undefined as string | undefined, branch: '', indent: '' }));
  for (let item = stack.pop(); item; item = stack.pop()) {
    const { to, label, branch, indent } = item;
    const arrows = arrowsOf(nodes.get(to));
    const remarks = [
      nodes.get(to)?.library?.replace('_', ' '),
      label,
      shown.has(to) && arrows.length > 0 && 'see above',
    ]
      .filter(Boolean)
      .join(', ');
    print(`${dim(branch)}${nodes.get(to)?.product ? bold(to) : to}${remarks && dim(` (${remarks})`)}`);
    if (shown.has(to)) continue;
    shown.add(to);
    for (const [index, arrow] of arrows.toReversed().entries()) {
      stack.push({
        ...arrow,
        branch: indent + (index === 0 ? '└─ ' : '├─ '),
        indent: indent + (index === 0 ? '   ' : '│  '),
      });
    }
  }
}

export function graph(
  place: Place,
  name: string | undefined,
  flags: { dot?: boolean; json?: boolean },
): Promise<number> {
  return withCurrentGraph(place, async (session) => {
    const nodes = await session.call('graph', { name });
    if (flags.json) return printJson(nodes);
    if (flags.dot) return print(dot(nodes));
    const byName = new Map(nodes.map((node) => [node.name, node]));
    printTree(byName, name === undefined ? tops(byName) : [...byName.keys()].slice(0, 1));
  });
}
