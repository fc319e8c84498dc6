/** What every part of the translation works on: CMake's report, and the description so far. */

import path from 'node:path';
import { isWithin, joinPath } from '../../base/paths.js';
import { reach } from '../../base/walk.js';
import { Remarks } from '../remarks.js';
import { Survey } from '../survey.js';
import { Paths } from './paths.js';
import type { Report } from './run.js';
import { CONFIGS, Target } from './targets.js';
import { itemsOf, Trace } from './trace.js';

/** For what CMake wrote itself, and the sources of its checks. */
const KEPT_FOLDER = 'from-cmake';

export class Draft {
  readonly paths: Paths;
  readonly trace: Trace;
  readonly survey: Survey;
  readonly remarks = new Remarks();
  readonly project: string;
  readonly targets: Target[] = [];
  /** Files to be written beside default.rave. */
  readonly kept = new Map<string, Buffer>();
  private readonly byName = new Map<string, Target>();

  constructor(readonly report: Report) {
    this.paths = new Paths(report.folders);
    this.trace = new Trace(report.calls);
    this.survey = new Survey(report.folders.root);
    this.project = report.debug.cache.get('CMAKE_PROJECT_NAME')?.replace(/[^\w.+-]/g, '_') ?? 'project';
    this.readTargets();
  }

  /** By its name, an alias, or its id in the code model. */
  find(name: string | undefined): Target | undefined {
    const target = this.byName.get(name ?? '');
    return target && this.targets.includes(target) ? target : undefined;
  }

  /** A target that CMake does not have. */
  addTarget(...wishes: readonly string[]): Target {
    const isFree = (name: string): boolean => this.targets.every((each) => each.name !== name);
    let name = wishes.find(isFree);
    for (let count = 2; name === undefined || !isFree(name); count++) name = `${wishes.at(-1)}${count}`;
    const target = new Target(name, 'UTILITY');
    this.targets.push(target);
    return target;
  }

  /** Returns its path from the root. */
  keep(name: string, content: Buffer): string {
    for (let count = 1; ; count++) {
      const file = joinPath(`${KEPT_FOLDER}${count > 1 ? `/${count}` : ''}`, name);
      const there = this.kept.get(file) ?? this.survey.bytes(file) ?? content;
      if (!there.equals(content)) continue;
      this.kept.set(file, content);
      return file;
    }
  }

  private readTargets(): void {
    const { report, trace, byName } = this;
    const { build } = report.folders;
    // The code model lacks these.
    for (const { args } of trace.own('add_library'))
      if (args[0] && args[1] === 'INTERFACE' && !args.includes('IMPORTED'))
        byName.set(args[0], new Target(args[0], 'INTERFACE_LIBRARY'));
    for (const config of CONFIGS) {
      for (const model of report[config].targets.filter(({ type }) => !/^(?:UTILITY|INTERFACE)/.test(type))) {
        if (isWithin(build, joinPath(report[config].source, model.paths.source))) continue;
        const target = byName.get(model.name) ?? new Target(model.name, model.type);
        target.add(config, model, report[config], build);
        byName.set(model.name, target).set(model.id, target);
      }
    }
    for (const { args } of trace.all('add_library', 'add_executable')) {
      const target = args[1] === 'ALIAS' && byName.get(args[2] ?? '');
      if (target) byName.set(args[0] ?? '', target);
    }
    this.takeNeeded([...new Set(byName.values())]);
  }

  /** In the order of their definitions. One that CMake builds only on request may be meant to fail. */
  private takeNeeded(all: readonly Target[]): void {
    const definitions = this.trace.all('add_library', 'add_executable').map(({ args }) => itemsOf(args));
    const position = ({ name }: Target): number => definitions.findIndex(([first]) => first === name);
    const { byDefault, folders } = this.report;
    const isOptional = ({ model: { debug } }: Target): boolean =>
      debug?.artifacts?.some((each) => byDefault.has(path.resolve(folders.build, each.path))) === false;
    const commands = [
      ...this.report.tests.flatMap(({ command }) => command ?? []),
      ...this.report.commands
        .filter(({ outputs }) => outputs.some((file) => byDefault.has(file)))
        .map((each) => each.command),
    ].join('\n');
    const needed = reach(
      all.filter((target) => !isOptional(target) || (target.artifact && commands.includes(target.artifact))),
      ({ model }) => (model.debug?.dependencies ?? []).flatMap(({ id }) => this.byName.get(id) ?? []),
    );
    for (const target of all.toSorted((a, b) => position(a) - position(b))) {
      if (needed.has(target)) this.targets.push(target);
      else this.remarks.about(target.name, 'Left out, as CMake builds it only on request');
    }
  }
}
