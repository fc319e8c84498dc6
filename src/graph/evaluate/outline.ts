/** Follows `load` and the blocks, and sorts every line by the targets, configs and archs it applies to. */

import { isDeepStrictEqual } from 'node:util';
import { LIMITS } from '../../base/limits.js';
import { addTo, append } from '../../base/lists.js';
import { showCycle } from '../../base/walk.js';
import { type Diagnostic, didYouMean, error, type Span, warning } from '../diagnostic.js';
import type { Blocks, Section } from '../model.js';
import { type Line, parse, type ParsedFile } from '../syntax/parser.js';
import type { World } from '../world/world.js';
import { Expander } from './expansion.js';
import type { Finder } from './finder.js';
import { Matcher } from './matcher.js';
import { mistakesInLines } from './mistakes.js';
import { expandName } from './names.js';
import { misplacedLines } from './placement.js';
import { forPlatform } from './platforms.js';

export interface Outline {
  readonly global: readonly Section[];
  /** Each target's own sections and those that extend it, in reading order. */
  readonly targets: ReadonlyMap<string, readonly Section[]>;
  readonly files: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

const OPENS_A_SECTION = new Set(['target', 'extend', 'config', 'arch']);

interface Load {
  readonly file: string;
  readonly blocks: Blocks;
  readonly key: string;
  readonly span: Span | undefined;
}

interface FileOutline {
  readonly sections: Section[];
  readonly loads: Load[];
  readonly diagnostics: Diagnostic[];
  readonly unreadable?: string;
}

export class Outliner {
  private readonly parsed;
  private readonly outlined;

  constructor(
    private readonly world: World,
    private readonly finder: Finder,
    private readonly platform: string,
  ) {
    this.parsed = world.passes.memo<ParsedFile | string>();
    this.outlined = world.passes.memo<FileOutline>();
  }

  outline(rootFile: string): Outline {
    const global: Section[] = [];
    const targets = new Map<string, Section[]>();
    const files: string[] = [];
    const diagnostics: Diagnostic[] = [];
    const trail: string[] = [];
    let stopped = false;

    const visit = (load: Load): void => {
      const { file, span } = load;
      if (trail.includes(file)) {
        diagnostics.push(error(span, `load cycle: ${showCycle(trail.slice(trail.indexOf(file)))}`));
        stopped = diagnostics.length >= LIMITS.errorsPerFile;
        return;
      }
      const excess =
        trail.length > LIMITS.loadDepth
          ? `a depth of ${LIMITS.loadDepth}`
          : files.length >= LIMITS.loads && `${LIMITS.loads} files`;
      if (excess) {
        diagnostics.push(error(span, `'load' goes past the limit of ${excess}`));
        stopped = true;
        return;
      }
      const outline = this.outlined(load.key, (old) => this.outlineFile(load, old));
      files.push(file);
      if (outline.unreadable) diagnostics.push(error(span, `cannot read '${file}': ${outline.unreadable}`));
      append(diagnostics, outline.diagnostics);
      for (const section of outline.sections) {
        if (!section.targets) global.push(section);
        else for (const name of section.targets) addTo(targets, name, section);
      }
      trail.push(file);
      for (const inner of outline.loads) if (!stopped) visit(inner);
      trail.pop();
    };
    // Asking for its kind puts its directory on record, which shows an older file moved into its place.
    this.world.kind(rootFile);
    visit({ file: rootFile, blocks: { role: 'global' }, key: rootFile, span: undefined });
    if (stopped) return { global: [], targets: new Map(), files, diagnostics };
    dropUndefinedTargets(targets, diagnostics);
    return { global, targets, files, diagnostics };
  }

  private outlineFile({ file, blocks }: Load, old: FileOutline | undefined): FileOutline {
    const parsed = this.parsed(file, () => {
      const content = this.world.text(file);
      return 'text' in content ? parse(file, content.text) : content.problem;
    });
    if (typeof parsed === 'string') return { sections: [], loads: [], diagnostics: [], unreadable: parsed };
    const outline: FileOutline = {
      sections: [],
      loads: [],
      diagnostics: parsed.diagnostics.concat(misplacedLines(parsed.lines), mistakesInLines(parsed.lines)),
    };
    const expander = new Expander(this.world, outline.diagnostics);
    this.collect(forPlatform(parsed.lines, this.platform, expander), blocks, undefined, outline, expander);
    // A section that the edit left alone keeps its identity, so its targets are not evaluated again.
    const sections = outline.sections.map((section, index) => {
      const before = old?.sections[index];
      return before && isDeepStrictEqual(before, section) ? before : section;
    });
    return { ...outline, sections };
  }

  private collect(
    lines: readonly Line[],
    blocks: Blocks,
    opened: Section['opened'],
    into: FileOutline,
    expander: Expander,
  ): void {
    let run: Line[] | undefined;
    if (opened) into.sections.push({ ...blocks, opened, lines: (run = []) });
    for (const line of lines) {
      if (line.block && OPENS_A_SECTION.has(line.command)) {
        const names = blockNames(line, expander);
        const inner = narrow(blocks, line, [...names.keys()], into.diagnostics);
        if (inner) this.collect(line.block, inner, { command: line.command, names }, into, expander);
        run = undefined;
      } else if (line.command === 'load') {
        const suffix = `\0${JSON.stringify(blocks)}`;
        const matches = new Matcher(expander, this.finder).line(line.args, (span, value) => {
          const found = this.finder.find(value, span, into.diagnostics, { optional: true });
          return { span, entries: found.filter(({ isDirectory }) => !isDirectory) };
        });
        for (const { span, entries } of matches) {
          for (const { path } of entries) into.loads.push({ file: path, blocks, key: path + suffix, span });
        }
      } else {
        if (!run) into.sections.push({ ...blocks, lines: (run = []) });
        run.push(line);
      }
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

function dropUndefinedTargets(targets: Map<string, Section[]>, diagnostics: Diagnostic[]): void {
  const unknown: [string, Section[]][] = [];
  targets.forEach((sections, name) => {
    if (!sections.some(({ role }) => role === 'target')) unknown.push([name, sections]);
  });
  for (const [name] of unknown) targets.delete(name);
  for (const [name, sections] of unknown) {
    const hint = unknown.length <= LIMITS.errorsPerFile ? didYouMean(name, targets.keys()) : undefined;
    for (const { opened } of sections) {
      if (opened?.command !== 'extend') continue;
      diagnostics.push(warning(opened.names.get(name), `cannot extend unknown target '${name}'`, hint));
    }
  }
}
