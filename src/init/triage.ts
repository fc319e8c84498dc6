/** Which sources can be part of the build at all. */

import { baseName, directoryName } from '../base/paths.js';
import { HOST } from '../emit/platform.js';
import { UNUSABLE } from '../graph/evaluate/names.js';
import {
  GRAMMAR,
  isAside,
  isInTestFolder,
  isOthersAside,
  isSpareMain,
  isTestFile,
  isVendored,
  stemOf,
  systemOf,
} from './names.js';
import type { Remarks } from './remarks.js';
import type { Survey } from './survey.js';
import { isSystemHeader } from './system-headers.js';
import type { Unit } from './units.js';
import { needsFrom } from './usage.js';

function isNative({ system }: Unit): boolean {
  return (system ?? HOST) === HOST;
}

/** `mac.c` may be about hashes and `win.c` about games. It is, if it compiles here and has what others lack. */
function withNamesChecked(units: readonly Unit[]): Unit[] {
  const native = units.filter(isNative);
  const defined = new Set(native.flatMap((unit) => [...unit.defined, ...unit.provided]));
  const wanted = new Set(native.flatMap(({ used }) => [...used]).filter((name) => !defined.has(name)));
  return units.map((unit) => {
    const isAmbiguous =
      /^(?:win|windows|mac|apple|dos|ios)\b/i.test(baseName(unit.path).replaceAll('_', '-')) ||
      /_(?:win|mac)\./.test(unit.path);
    const isWanted = [...unit.defined, ...unit.provided].some((name) => wanted.has(name));
    const isNamedAlone = systemOf(`${directoryName(unit.path)}/`) === undefined;
    return !isNative(unit) && isAmbiguous && isNamedAlone && isWanted && !unit.trial?.failure
      ? { ...unit, system: undefined }
      : unit;
  });
}

/** Where sources include sources: the reason for each that is not to be compiled by itself. */
function inclusions(survey: Survey, units: readonly Unit[]): Map<Unit, string> {
  const byPath = new Map(units.map((unit) => [unit.path, unit]));
  const reasons = new Map<Unit, string>();
  const partsOf = ({ files }: Unit): Unit[] => [...files].flatMap((file) => byPath.get(file) ?? []);
  for (const unit of units) {
    const parts = partsOf(unit);
    const hasOwnCode = /[;{]/.test(survey.code(unit.path));
    if (parts.length > 1 && !hasOwnCode && parts.every(({ trial }) => !trial?.failure))
      reasons.set(unit, 'only includes other sources');
  }
  for (const unit of units.filter((each) => !reasons.has(each))) {
    for (const part of partsOf(unit)) {
      // Tests include a source to get at its private functions, and then the library still needs it.
      const isTaken =
        !isAside(unit.path) && !isTestFile(unit.path) && [...part.defined].every((name) => unit.defined.has(name));
      if (part.trial?.failure ?? (isTaken && !part.hasMain)) reasons.set(part, 'is included by another source');
    }
  }
  return reasons;
}

function reasonAgainst(unit: Unit, scripts: ReadonlySet<string>): string | undefined {
  const { path, system, defined } = unit;
  if (UNUSABLE.test(path)) return 'has a name that ninja cannot express';
  if (system === 'another system') return 'is for another system';
  if ((defined.has('LLVMFuzzerTestOneInput') && !unit.hasMain) || /fuzz(?:ing|ers?)?\//.test(path))
    return 'is for a fuzzer';
  if (stemOf(path).endsWith('.in')) return 'is the template of a source';
  if (isOthersAside(path) || (isVendored(path) && !isSpareMain(path) && (unit.hasMain || unit.hasCases)))
    return 'is a test, tool or example of bundled code';
  if (isInTestFolder(path) && /(?:^|\/)(?:test[_-]?data|fixtures?|inputs?)\//.test(path))
    return 'seems to be data for a test';
  const name = `${directoryName(path)}/${stemOf(path)}`;
  return isTestFile(path) && (name.endsWith('_') || scripts.has(name)) ? 'seems to be run by a script' : undefined;
}

/** How one of the project's own headers would be made. The system may have one of the same name, which will not do. */
function lacksGenerated(survey: Survey, { trial, foreign }: Unit): string | undefined {
  const missing = trial?.missingHeader;
  for (const header of missing ? [missing] : foreign) {
    const template = survey.templateOf(header, { anywhere: header === missing });
    // Gnulib's `string.in.h` only mends the system's.
    if (template && (missing ?? !(isSystemHeader(header) && template.includes('.in.'))))
      return `needs the header ${header}, which 'configure' can make from ${template}`;
  }
  const stem = missing && baseName(missing).replace(/\..*/, '');
  const grammar = survey.files.find((file) => GRAMMAR.test(file) && [stemOf(file), 'y'].includes(stem ?? ''));
  return grammar && `needs the header ${missing}, which 'generate' can make from ${grammar}`;
}

export function triage(survey: Survey, all: readonly Unit[], remarks: Remarks): { kept: Unit[]; failed: Unit[] } {
  const scripts = new Set(survey.files.flatMap((file) => /^(.*)\.(?:py|sh|pl)$/.exec(file)?.[1] ?? []));
  const units = withNamesChecked(all);
  const included = inclusions(survey, units);
  const candidates = units.filter((unit) => {
    const reason = reasonAgainst(unit, scripts) ?? included.get(unit);
    if (reason) remarks.leaveOut(unit.path, reason);
    return !reason;
  });

  const failureOf = (unit: Unit): string | undefined =>
    isNative(unit) ? (lacksGenerated(survey, unit) ?? unit.trial?.failure) : undefined;
  const core = candidates.filter((unit) => isNative(unit) && !isAside(unit.path) && !isTestFile(unit.path));
  const sound = core.filter((unit) => !failureOf(unit));
  // One of several programs can be left out with what it needs. What they all share cannot.
  const isLone = core.filter(({ hasMain }) => hasMain).length === 1;
  const essential = sound.filter(({ hasMain }) => !hasMain || isLone);
  const isNeeded = (unit: Unit): boolean =>
    // Where most of the project fails, leaving it out would describe nothing.
    sound.length * 2 < core.length ||
    (lacksGenerated(survey, unit) !== undefined && unit.defined.size + unit.provided.size > 0) ||
    essential.some((user) => needsFrom(unit, user, sound));
  const failed = candidates.filter((unit) => {
    const failure = failureOf(unit);
    const staysIn = failure && core.includes(unit) && isNeeded(unit);
    if (staysIn) remarks.willNotBuild(unit.path, `Will not build yet, as it ${failure}`);
    else if (failure) remarks.leaveOut(unit.path, failure);
    return failure && !staysIn;
  });
  return { kept: candidates.filter((unit) => !failed.includes(unit)), failed };
}
