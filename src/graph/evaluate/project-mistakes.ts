/** The mistakes that only show in evaluated values, or in the whole project. */

import { ListFilter } from '../../base/list-memos.js';
import { type Diagnostic, hasErrors, warning } from '../diagnostic.js';
import type { Variant } from '../model.js';
import { libraryFlagsThatSpread, linkFlagsInCompiles, runtimesNotLinked } from './flag-mistakes.js';
import { foldersForFiles, macrosAsActions, shellHabits, testsWithoutFiles } from './line-mistakes.js';
import { nearMisses } from './name-mistakes.js';
import type { Outline } from './outline.js';
import type { Check, Suspicion, WholeProject } from './suspicion.js';
import type { Surroundings } from './variant.js';

const CHECKS: readonly Check[] = [
  shellHabits,
  macrosAsActions,
  nearMisses,
  linkFlagsInCompiles,
  runtimesNotLinked,
  libraryFlagsThatSpread,
  foldersForFiles,
  testsWithoutFiles,
];

function suspicionsAbout(variant: Variant): Suspicion[] {
  return variant.slices.flatMap((slice) => CHECKS.flatMap((check) => check(slice, variant)));
}

export class ProjectMistakes {
  private readonly suspected = new ListFilter((variant: Variant) => suspicionsAbout(variant).length > 0);

  find(outline: Outline, variants: readonly Variant[], { world, finder, toolchain }: Surroundings): Diagnostic[] {
    if (outline.targets.size === 0 && !hasErrors(outline.diagnostics)) {
      const span = outline.global.find(({ lines }) => lines.length > 0)?.lines[0]?.head;
      const hint = "put its lines in 'target NAME {' and '}', or 'load' the files that have one";
      return [warning(span, 'the project has no target', hint)];
    }
    const answers = new Map<string, unknown>();
    const once = <T>(key: string, answer: () => T): T => {
      if (!answers.has(key)) answers.set(key, answer());
      return answers.get(key) as T;
    };
    const project: WholeProject = { world, finder, platform: toolchain.name, files: outline.files, variants, once };
    return this.suspected
      .filter(variants)
      .flatMap(suspicionsAbout)
      .flatMap((suspicion) => suspicion(project) || []);
  }
}
