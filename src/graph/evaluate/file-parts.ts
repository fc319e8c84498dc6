/** Takes one file apart into sections, and the lines that decide what else is read. */

import { isDeepStrictEqual } from 'node:util';
import { type Diagnostic, error, type Span } from '../diagnostic.js';
import type { Blocks, Section } from '../model.js';
import { type Line, parse, type ParsedFile } from '../syntax/parser.js';
import type { World } from '../world/world.js';
import { replaces } from './assignments.js';
import { branchesAt, isBranch } from './conditions.js';
import { Expander } from './expansion.js';
import type { Finder } from './finder.js';
import { Matcher } from './matcher.js';
import { mistakesInLines } from './mistakes.js';
import { expandName } from './names.js';
import { firstStructural, misplacedLines } from './placement.js';
import { forPlatform } from './platforms.js';

export interface Load {
  readonly kind: 'load';
  readonly file: string;
  readonly blocks: Blocks;
  readonly key: string;
  readonly span: Span | undefined;
}

export type Part =
  | Load
  | { readonly kind: 'section'; readonly section: Section }
  | { readonly kind: 'option'; readonly line: Line }
  /** One that is decided while the files are read. */
  | { readonly kind: 'condition'; readonly branches: readonly Line[]; readonly blocks: Blocks };

/** Those of a file, or of one branch of a condition in it. */
export interface Parts {
  readonly parts: Part[];
  readonly diagnostics: Diagnostic[];
  /** The lines outside every block that replace a variable's value. */
  readonly sets?: readonly Line[];
  readonly unreadable?: string;
}

/** Where to find some parts: the file, then for each condition its place among the parts and that of the branch. */
export interface Address {
  readonly load: Load;
  readonly path: readonly (readonly [part: number, branch: number])[];
}

const OPENS_A_SECTION = new Set(['target', 'extend', 'config', 'arch']);

export class PartReader {
  private readonly parsed;
  private readonly known;

  constructor(
    private readonly world: World,
    private readonly finder: Finder,
    private readonly platform: string,
  ) {
    this.parsed = world.passes.memo<ParsedFile | string>();
    this.known = world.passes.memo<Parts>();
  }

  read(address: Address): Parts {
    const { load, path } = address;
    return this.known(path.length > 0 ? `${load.key}\0${path.join()}` : load.key, (old) => {
      const fresh = path.length > 0 ? this.ofBranch(address) : this.ofFile(load);
      // A section that the edit left alone keeps its identity, so its targets are not evaluated again.
      const parts = fresh.parts.map((part, index) => {
        const before = old?.parts[index];
        return before?.kind === 'section' && isDeepStrictEqual(before, part) ? before : part;
      });
      return { ...fresh, parts };
    });
  }

  private ofFile({ file, blocks }: Load): Parts {
    const parsed = this.parsed(file, () => {
      const content = this.world.text(file);
      return 'text' in content ? parse(file, content.text) : content.problem;
    });
    if (typeof parsed === 'string') return { parts: [], diagnostics: [], unreadable: parsed };
    const { lines } = parsed;
    const isOutside = blocks.role === 'global' && !blocks.configs && !blocks.archs;
    const into: Parts = {
      parts: [],
      diagnostics: parsed.diagnostics.concat(misplacedLines(lines, blocks), mistakesInLines(lines)),
      sets: isOutside ? lines.filter((line) => replaces(line) && line.command !== 'option') : [],
    };
    const expander = new Expander(this.world, into.diagnostics);
    this.collect(forPlatform(lines, this.platform, expander), blocks, undefined, into, expander);
    return into;
  }

  private ofBranch({ load, path }: Address): Parts {
    const into: Parts = { parts: [], diagnostics: [] };
    const [part = 0, branch = 0] = path.at(-1) ?? [];
    const condition = this.read({ load, path: path.slice(0, -1) }).parts[part];
    if (condition?.kind !== 'condition') return into;
    const expander = new Expander(this.world, into.diagnostics);
    this.collect(condition.branches[branch]?.block ?? [], condition.blocks, undefined, into, expander);
    return into;
  }

  private collect(
    lines: readonly Line[],
    blocks: Blocks,
    opened: Section['opened'],
    into: Parts,
    expander: Expander,
  ): void {
    const { parts, diagnostics } = into;
    let run: Line[] | undefined;
    if (opened) parts.push({ kind: 'section', section: { ...blocks, opened, lines: (run = []) } });
    let isEarly = false;
    lines.forEach((line, index) => {
      if (!line.isElse) {
        const branches = blocks.role === 'global' && isBranch(line) ? branchesAt(lines, index) : undefined;
        isEarly = branches !== undefined && firstStructural(branches) !== undefined;
        if (branches && isEarly) parts.push({ kind: 'condition', branches, blocks });
      }
      if (isEarly) {
        run = undefined;
      } else if (line.block && OPENS_A_SECTION.has(line.command)) {
        const names = blockNames(line, expander);
        const inner = narrow(blocks, line, [...names.keys()], diagnostics);
        if (inner) this.collect(line.block, inner, { command: line.command, names }, into, expander);
        run = undefined;
      } else if (line.command === 'load') {
        this.addLoads(line, blocks, into, expander);
      } else {
        if (!run) parts.push({ kind: 'section', section: { ...blocks, lines: (run = []) } });
        run.push(line);
        if (line.command === 'option') parts.push({ kind: 'option', line });
      }
    });
  }

  private addLoads({ args }: Line, blocks: Blocks, { parts, diagnostics }: Parts, expander: Expander): void {
    const suffix = `\0${JSON.stringify(blocks)}`;
    const matches = new Matcher(expander, this.finder).line(args, (span, value) => {
      const found = this.finder.find(value, span, diagnostics, { optional: true });
      return { span, entries: found.filter(({ isDirectory }) => !isDirectory) };
    });
    for (const { span, entries } of matches) {
      for (const { path } of entries) parts.push({ kind: 'load', file: path, blocks, key: path + suffix, span });
    }
  }
}

function blockNames({ args }: Line, expander: Expander): Map<string, Span> {
  const names = new Map<string, Span>();
  for (const word of args) {
    const name = expandName(word, expander);
    if (name !== undefined) names.set(name, word);
  }
  return names;
}

function narrow(
  blocks: Blocks,
  { command, head }: Line,
  names: string[],
  diagnostics: Diagnostic[],
): Blocks | undefined {
  const within = (outer: readonly string[] | undefined): string[] =>
    names.filter((name) => outer?.includes(name) ?? true);
  if (command === 'config') return { ...blocks, configs: within(blocks.configs) };
  if (command === 'arch') return { ...blocks, archs: within(blocks.archs) };
  if (blocks.role === 'global') return { ...blocks, role: command === 'target' ? 'target' : 'extend', targets: names };
  diagnostics.push(error(head, `'${command}' cannot stand inside '${blocks.role}'`, "is a '}' missing above?"));
  return undefined;
}
