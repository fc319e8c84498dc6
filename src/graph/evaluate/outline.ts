/** Follows `load` and the blocks, and sorts every line by the targets, configs and archs it applies to. */

import { LIMITS } from '../../base/limits.js';
import { addTo, append } from '../../base/lists.js';
import { showCycle } from '../../base/walk.js';
import type { Choices } from '../choices.js';
import { type Diagnostic, didYouMean, error, warning } from '../diagnostic.js';
import type { Section } from '../model.js';
import type { Line } from '../syntax/parser.js';
import type { World } from '../world/world.js';
import { DeclaredOptions } from './declared-options.js';
import { type Address, type Load, PartReader } from './file-parts.js';
import type { Finder } from './finder.js';
import type { ProjectOption } from './options.js';

export interface Outline {
  readonly global: readonly Section[];
  /** Each target's own sections and those that extend it, in reading order. */
  readonly targets: ReadonlyMap<string, readonly Section[]>;
  readonly options: ReadonlyMap<string, ProjectOption>;
  readonly files: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export class Outliner {
  private readonly reader: PartReader;

  constructor(
    private readonly world: World,
    finder: Finder,
    platform: string,
    private readonly choices: Choices,
  ) {
    this.reader = new PartReader(world, finder, platform);
  }

  outline(file: string): Outline {
    // Asking for its kind puts its directory on record, which shows an older file moved into its place.
    this.world.kind(file);
    const reading = new Reading(this.reader, this.world, this.choices);
    const sections = reading.file({ kind: 'load', file, blocks: { role: 'global' }, key: file, span: undefined });
    const { files, diagnostics, options } = reading;
    const global: Section[] = [];
    const targets = new Map<string, Section[]>();
    for (const section of reading.isStopped ? [] : sections) {
      if (!section.targets) global.push(section);
      else for (const name of section.targets) addTo(targets, name, section);
    }
    dropUndefinedTargets(targets, diagnostics);
    options.checkHiding(reading.sets);
    return { global, targets, options: options.all, files, diagnostics };
  }
}

/** One walk through the files. */
class Reading {
  readonly files: string[] = [];
  readonly diagnostics: Diagnostic[] = [];
  readonly sets: Line[] = [];
  readonly options: DeclaredOptions;
  isStopped = false;
  private readonly trail: string[] = [];

  constructor(
    private readonly reader: PartReader,
    world: World,
    choices: Choices,
  ) {
    this.options = new DeclaredOptions(world, choices, this.diagnostics);
  }

  /** Its own sections, and then those of the files that it loads. */
  file(load: Load): Section[] {
    if (!this.admits(load)) return [];
    const { options, diagnostics } = this;
    const own: Section[] = [];
    const loaded: Section[] = [];
    const waiting: Load[] = [];
    const readWaiting = (): void => {
      for (const inner of waiting.splice(0)) append(loaded, this.file(inner));
    };
    const take = (path: Address['path']): void => {
      const { parts, sets = [], unreadable, diagnostics: found } = this.reader.read({ load, path });
      if (unreadable) diagnostics.push(error(load.span, `cannot read '${load.file}': ${unreadable}`));
      append(diagnostics, found);
      append(this.sets, sets);
      parts.forEach((part, index) => {
        if (part.kind === 'section') own.push(part.section);
        else if (part.kind === 'load') waiting.push(part);
        else if (part.kind === 'option') options.declare(part.line);
        else {
          // Its option may be in a file that a line above it loads.
          if (options.otherNameIn(part.branches) !== undefined) readWaiting();
          const branch = options.decide(part.branches);
          if (branch >= 0) take([...path, [index, branch]]);
        }
      });
    };
    this.files.push(load.file);
    this.trail.push(load.file);
    take([]);
    readWaiting();
    this.trail.pop();
    return own.concat(loaded);
  }

  private admits({ file, span }: Load): boolean {
    const { trail, files, diagnostics } = this;
    if (this.isStopped) return false;
    if (trail.includes(file)) {
      diagnostics.push(error(span, `load cycle: ${showCycle(trail.slice(trail.indexOf(file)))}`));
      this.isStopped = diagnostics.length >= LIMITS.errorsPerFile;
      return false;
    }
    const excess =
      trail.length > LIMITS.loadDepth
        ? `a depth of ${LIMITS.loadDepth}`
        : files.length >= LIMITS.loads && `${LIMITS.loads} files`;
    if (excess) diagnostics.push(error(span, `'load' goes past the limit of ${excess}`));
    this.isStopped = Boolean(excess);
    return !excess;
  }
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
