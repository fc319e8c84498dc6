/** Which sources can be part of the build at all. */

import { baseName, directoryName } from '../base/paths.js';
import { HOST } from '../emit/platform.js';
import { UNUSABLE } from '../graph/evaluate/names.js';
import {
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
import type { Unit } from './units.js';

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

/** The compiler's reason, or how to make the header that it lacks. */
function failureOf(survey: Survey, unit: Unit): string | undefined {
  const { failure, missingHeader } = (isNative(unit) && unit.trial) || {};
  const template =
    missingHeader &&
    survey.files.find(
      (file) =>
        baseName(file).replace(/\.(?:in|cmake|cmakein|meson)\b/g, '') === baseName(missingHeader) &&
        !file.endsWith(missingHeader),
    );
  return template ? `${failure}, which 'configure' can make from ${template}` : failure;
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

  // Where most of the project fails, leaving it out would describe nothing.
  const core = candidates.filter((unit) => isNative(unit) && !isAside(unit.path) && !isTestFile(unit.path));
  const keepsCore = core.filter((unit) => failureOf(survey, unit)).length * 2 > core.length;
  const failed = candidates.filter((unit) => {
    const failure = failureOf(survey, unit);
    const staysIn = keepsCore && core.includes(unit);
    if (failure && staysIn) remarks.about(unit.path, `Will not build yet, as it ${failure}`);
    else if (failure) remarks.leaveOut(unit.path, failure);
    return failure && !staysIn;
  });
  return { kept: candidates.filter((unit) => !failed.includes(unit)), failed };
}
