/** All that can be found out about each source by itself. */

import os from 'node:os';
import { joinPath } from '../base/paths.js';
import { operand } from '../base/shell.js';
import { HOST } from '../emit/platform.js';
import { languageOf } from '../graph/languages.js';
import { type ModuleLines, NO_LINES, readModuleLines } from '../modules/lines.js';
import type { Includes, Needs, Search } from './includes.js';
import { isInTestFolder, type System, systemOf } from './names.js';
import type { Survey } from './survey.js';
import { type Symbols, symbolsOf } from './symbols.js';
import { needsCxx20, platformWith } from './system-headers.js';
import { importsStd, MAIN, type Trial, tryCompiler } from './trial.js';

export interface Unit extends Needs, Symbols {
  readonly path: string;
  readonly isCxx: boolean;
  readonly modules: ModuleLines;
  /** Undefined for all. */
  readonly system: System | undefined;
  /** Undefined where there is no compiler. */
  readonly trial: Trial | undefined;
  readonly hasMain: boolean;
  /** It has a `main` that the preprocessor takes out. */
  readonly hidesMain: boolean;
  /** It has the test cases of a framework such as GoogleTest or Catch2. */
  readonly hasCases: boolean;
  /** It adds to another file's cases. */
  readonly addsCases: boolean;
}

const CASES = /^[ \t]*(?:TEST|TEST_[FP]|TYPED_TEST|TEST_CASE|SCENARIO|BOOST_AUTO_TEST_CASE)\s*\(/m;

export function searchFlags({ flag, directory }: Search): string[] {
  return [flag, operand(directory)];
}

export function cxxStandard(units: readonly Pick<Unit, 'foreign' | 'modules'>[]): string {
  if (units.some(({ modules }) => importsStd(modules))) return '-std=gnu++23';
  const needs20 = units.some(
    ({ foreign, modules }) => foreign.some(needsCxx20) || modules.module !== undefined || modules.imports.length > 0,
  );
  return needs20 ? '-std=gnu++20' : '-std=gnu++17';
}

async function examine(survey: Survey, includes: Includes, path: string): Promise<Unit> {
  const needs = includes.needsOf(path);
  const isCxx = languageOf(path)?.isCxx ?? true;
  const modules = isCxx ? readModuleLines(survey.read(path)) : NO_LINES;
  const searches = needs.searches.filter(({ directory }) => (systemOf(`${directory}/`) ?? HOST) === HOST);
  const flags = [...searches.flatMap(searchFlags), ...(isCxx ? [cxxStandard([{ ...needs, modules }])] : [])];
  const trial = await tryCompiler(survey.root, path, flags);
  const system = systemOf(path) ?? platformWith(trial?.missingHeader ?? '');
  const written = survey.code(path);
  // A file for the other platform may be all one `#ifdef` here.
  const active = (system ?? HOST) === HOST ? trial?.active : undefined;
  const symbols = symbolsOf(active?.code ?? written, isCxx);
  const hasMain = symbols.defined.has('main');
  const included = new Set(active?.files.map((file) => joinPath('.', file)));
  return {
    ...symbols,
    searches: needs.searches,
    // The compiler spells an unusual name with escapes.
    files: new Set([...needs.files].filter((file) => !active || included.has(file) || /[^ -~]|["\\]/.test(file))),
    foreign: needs.foreign.filter((name) => active?.files.some((file) => file.endsWith(`/${name}`)) ?? true),
    path,
    isCxx,
    modules,
    system,
    // Its code is not needed again, and can be large.
    trial: trial && { ...trial, active: undefined },
    hasMain,
    hidesMain: !hasMain && MAIN.test(written),
    hasCases: [path, ...[...needs.files].filter(isInTestFolder)].some((file) => CASES.test(survey.code(file))),
    addsCases: /^INSTANTIATE_/m.test(written),
  };
}

export async function examineAll(survey: Survey, includes: Includes): Promise<Unit[]> {
  const units: Unit[] = [];
  const pending = survey.sources.entries();
  const work = async (): Promise<void> => {
    for (const [index, path] of pending) units[index] = await examine(survey, includes, path);
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, work));
  return units;
}
