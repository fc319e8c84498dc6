/** .rave files to a target graph. The first call is a refresh with an empty cache. */

import { Cell } from '../base/cells.js';
import { sameItems } from '../base/lists.js';
import { directoryName } from '../base/paths.js';
import type { Choices } from './choices.js';
import { type Diagnostic, hasErrors, type Span } from './diagnostic.js';
import { placeValues } from './evaluate/built-ins.js';
import { Finder } from './evaluate/finder.js';
import { hiddenHeaders } from './evaluate/hidden-headers.js';
import { configsOf, declaredConfigs } from './evaluate/order.js';
import { type Outline, Outliner } from './evaluate/outline.js';
import { OutputWords, variantsOf } from './evaluate/output-words.js';
import { ProjectMistakes } from './evaluate/project-mistakes.js';
import { holdsReport } from './evaluate/reports.js';
import { evaluateVariant, type Surroundings } from './evaluate/variant.js';
import { Graph, TOOL_VARIABLES } from './graph.js';
import { labelOf, type Section, type Variant } from './model.js';
import { namesApart } from './twins.js';
import type { World } from './world/world.js';

const NOWHERE: Span = { file: '', line: 1, column: 1, length: 0, source: '' };

/** The globs of sources and headers that are known without evaluating anything. */
function writtenGlobs(targets: Outline['targets']): [string, string][] {
  const globs: [string, string][] = [];
  for (const sections of targets.values()) {
    for (const { lines, configs, archs } of sections) {
      for (const { command, args } of configs || archs ? [] : lines) {
        if (command === 'sources' || command === 'headers')
          for (const { file, text } of args) globs.push([directoryName(file), text]);
      }
    }
  }
  return globs;
}

/** The empty name, which no target has, stands for the global sections. */
function sectionsOf(outline: Outline | undefined, name: string): readonly Section[] {
  return (name === '' ? outline?.global : outline?.targets.get(name)) ?? [];
}

export class Evaluator {
  /** The labels evaluated since the caller last cleared this. */
  readonly evaluated = new Set<string>();
  private readonly surroundings: Surroundings;
  private readonly outliner: Outliner;
  private readonly outputWords = new OutputWords();
  private readonly mistakes = new ProjectMistakes();
  private readonly outlines;
  private readonly sectionLists;
  private readonly twins;
  private readonly folders;
  private readonly variants;
  private readonly targets;
  private readonly graphs;
  private handedOut: Outline | undefined;

  constructor(
    private readonly world: World,
    private readonly file: string,
    builddir: string,
    toolchain: Surroundings['toolchain'] & { readonly AR: string },
    choices: Choices,
  ) {
    const finder = new Finder(world);
    const { CC, CXX, AR } = toolchain;
    const tools = new Map(Object.entries({ CC, CXX, AR }));
    this.surroundings = { world, finder, builddir, toolchain, choices, places: placeValues(choices), tools };
    this.outliner = new Outliner(world, finder, toolchain.name, choices);
    this.outlines = world.passes.memo<Outline>();
    this.sectionLists = world.passes.table<Cell<readonly Section[]>>();
    this.twins = world.passes.memo<ReadonlyMap<string, string>>();
    this.folders = world.passes.memo<string>();
    this.variants = world.passes.memo<Variant>();
    this.targets = world.passes.memo<readonly Variant[]>(sameItems);
    this.graphs = world.passes.memo<Graph>();
  }

  /** One pass. It returns the same object while nothing that the graph read has changed. */
  evaluate(): Graph {
    this.world.passes.begin();
    return this.graphs('', (old) => {
      const outline = this.outline();
      this.handOutSections(outline);
      const { targets, options, files } = outline;
      const variants = new Map<string, readonly Variant[]>();
      this.surroundings.finder.globber.expecting(old ? [] : writtenGlobs(targets), () => {
        for (const name of targets.keys()) variants.set(name, this.target(name));
      });
      const outputs = this.outputWords.resolve(variants);
      const all = variantsOf(variants);
      const unreached = all.length === 0 ? this.reportsWithoutTargets(outline) : [];
      const diagnostics = outline.diagnostics.concat(
        hasErrors(unreached) ? [] : this.mistakes.find(outline, all, this.surroundings),
        unreached,
        hiddenHeaders(variants, outputs, this.world),
      );
      const tools = TOOL_VARIABLES.map((name) => [name, this.world.variable(name)] as const);
      const keepsTools = old && tools.every(([name, value]) => old.tools.get(name) === value);
      return new Graph(
        {
          targets: variants,
          variants: all,
          configs: declaredConfigs(this.sections('')),
          options,
          files,
          tools: keepsTools ? old.tools : new Map(tools),
          hasLocalManifest: this.world.kind('local.ninja') === 'file',
          diagnostics,
        },
        old,
      );
    });
  }

  /** A pass that only reads the files. It needs no capture and no probe, and no `error` line stops it. */
  readOptions(): Pick<Outline, 'options' | 'diagnostics'> {
    this.world.passes.begin();
    return this.outline();
  }

  /** An `error` may be there to say why there is no target. */
  private reportsWithoutTargets({ global }: Outline): readonly Diagnostic[] {
    if (!global.some(({ lines }) => lines.some(holdsReport))) return [];
    const [config] = declaredConfigs(global);
    return evaluateVariant(this.surroundings, { name: '', folder: '', span: NOWHERE }, config, global).diagnostics;
  }

  private outline(): Outline {
    return this.outlines('', () => this.outliner.outline(this.file));
  }

  /** These are inputs that we set, since checking a cached function for each target would take much longer. */
  private handOutSections(outline: Outline): void {
    if (outline === this.handedOut) return;
    this.handedOut = outline;
    this.sectionLists.forEach((cell, name) => {
      const sections = sectionsOf(outline, name);
      if (!sameItems(cell.value, sections)) cell.value = sections;
    });
  }

  private sections(name: string): readonly Section[] {
    let cell = this.sectionLists.get(name);
    if (!cell) this.sectionLists.set(name, (cell = new Cell(sectionsOf(this.handedOut, name))));
    return this.world.passes.read(cell);
  }

  private folder(name: string): string {
    if (this.surroundings.toolchain.name !== 'macos') return name;
    return this.folders(name, () => this.twins('', () => namesApart(this.outline().targets.keys())).get(name) ?? name);
  }

  private target(name: string): readonly Variant[] {
    return this.targets(name, () =>
      configsOf(this.sections(''), this.sections(name)).map((config) => this.variant(name, config)),
    );
  }

  private variant(name: string, config: string | undefined): Variant {
    const label = labelOf(name, config);
    return this.variants(label, () => {
      this.evaluated.add(label);
      const own = this.sections(name);
      const span = own.find(({ opened }) => opened?.command === 'target')?.opened?.names.get(name) ?? NOWHERE;
      return evaluateVariant(
        this.surroundings,
        { name, folder: this.folder(name), span },
        config,
        this.sections('').concat(own),
      );
    });
  }
}
