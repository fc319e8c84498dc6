/** Sorts the sources into programs, tests and the library that they share. */

import { addTo, unique } from '../base/lists.js';
import { directoryName, isWithin } from '../base/paths.js';
import { clashAmong, withoutStandIns } from './clashes.js';
import { isAside, isInTestFolder, isSpareMain, isTestFile } from './names.js';
import type { Remarks } from './remarks.js';
import { bringsMain, isFramework } from './system-headers.js';
import type { Unit } from './units.js';
import { needsFrom, Usage } from './usage.js';

/** Each of `mains` is linked with all of `parts`. */
export interface Group {
  readonly mains: readonly Unit[];
  readonly parts: readonly Unit[];
}

export interface Groups {
  readonly library: readonly Unit[];
  readonly programs: readonly Group[];
  readonly tests: readonly Group[];
}

function holds(folder: string, { path }: Unit): boolean {
  return folder === '.' || isWithin(folder, path);
}

/**
 * A folder of tests with one `main` and more cases is one program, with the cases in folders below that have none. The
 * other tests are a program each.
 */
function groupTests(tests: readonly Unit[], parts: readonly Unit[], remarks: Remarks): Group[] {
  const hasSpareMain = parts.some(({ path }) => isSpareMain(path));
  const lacksMain = (unit: Unit): boolean => !unit.hasMain && !hasSpareMain && !bringsMain(unit.foreign);
  const homes = tests
    .filter(({ hasMain }) => hasMain)
    .map(({ path }) => directoryName(path))
    .sort((a, b) => b.length - a.length);
  const byFolder = new Map<string, Unit[]>();
  for (const unit of tests)
    addTo(byFolder, (lacksMain(unit) && homes.find((home) => holds(home, unit))) || directoryName(unit.path), unit);
  const groups: Group[] = [];
  const single: Unit[] = [];
  for (const [folder, units] of byFolder) {
    const cases = units.filter(({ hasMain }) => !hasMain);
    const mains = units.filter(({ hasMain }) => hasMain);
    // Among programs of their own, the one that is only the framework's `main` runs the cases.
    const runners =
      mains.length > 1 && cases.some(lacksMain) ? mains.filter(({ foreign }) => foreign.some(isFramework)) : mains;
    const beside = parts.filter(({ path }) => directoryName(path) === folder && isInTestFolder(path));
    const isRunner =
      runners.length === 1 &&
      cases.length + beside.length > 0 &&
      (cases.length === 0 || !runners[0]?.hasCases || cases.some(lacksMain));
    if (isRunner) groups.push({ mains: runners, parts: [...cases, ...beside] });
    for (const unit of isRunner ? mains.filter((each) => !runners.includes(each)) : units) {
      if (lacksMain(unit) && unit.foreign.some(isFramework))
        remarks.leaveOut(unit.path, 'has test cases, and no main to run them');
      else single.push(unit);
    }
  }
  return single.length > 0 ? [{ mains: single, parts: [] }, ...groups] : groups;
}

function canLink(main: Unit, usage: Usage, units: readonly Unit[], absent: readonly Unit[], remarks: Remarks): boolean {
  const reached = [...usage.closure([main])].filter(({ system }) => system === undefined);
  const others = units.filter((unit) => unit === main || !unit.hasMain);
  const needed = absent.find((unit) => reached.some((user) => needsFrom(unit, user, others)));
  if (needed) remarks.leaveOut(main.path, `needs ${needed.path}`);
  return !needed;
}

export function group(units: readonly Unit[], failed: readonly Unit[], remarks: Remarks): Groups {
  const starts = units.filter(
    (unit) => (unit.hasMain && !isSpareMain(unit.path)) || (unit.hasCases && isTestFile(unit.path)),
  );
  const parts = units.filter((unit) => !starts.includes(unit));
  const usage = new Usage(parts);
  // A lone test.c is somebody's program.
  const isTest = ({ path }: Unit): boolean => isTestFile(path) && !(units.length === 1 && !isInTestFolder(path));
  const linkable = starts.filter((main) => canLink(main, usage, units, failed, remarks));
  const mains = linkable.filter((unit) => !isTest(unit));

  const owned = (main: Unit): Unit[] => {
    const folder = starts.length === 1 && !isAside(main.path) ? '.' : directoryName(main.path);
    const inside = parts.filter((unit) => holds(folder, unit) && isAside(unit.path) === isAside(main.path));
    if (mains.some((other) => other !== main && holds(folder, other))) return [];
    const outsiders = usage.closure(units.filter((unit) => unit !== main && !inside.includes(unit)));
    const isShared = inside.some((unit) => outsiders.has(unit)) || clashAmong([main, ...inside]);
    // An archive would lose a file that only registers itself.
    return isShared
      ? inside.filter((unit) => unit.isCxx && unit.defined.size + unit.provided.size === 0 && !outsiders.has(unit))
      : inside;
  };
  const programs = mains.map((main) => ({ mains: [main], parts: owned(main) }));
  const tests = groupTests(linkable.filter(isTest), parts, remarks);

  const taken = new Set([...programs, ...tests].flatMap((each) => each.parts));
  const free = parts.filter((unit) => !taken.has(unit));
  const reached = usage.closure(free.filter(({ path }) => !isAside(path)));
  const shared = free.filter((unit) => reached.has(unit) && !isInTestFolder(unit.path));
  const library = withoutStandIns(shared, remarks);
  const withHelpers = (each: Group): Group => {
    const helpers = [...usage.closure([...each.mains, ...each.parts])].filter(
      (unit) => isAside(unit.path) && parts.includes(unit) && !shared.includes(unit),
    );
    return { ...each, parts: unique([...each.parts, ...helpers]) };
  };
  // Tests share a target, less the helpers that would clash with a test or add cases to it.
  const apart = (all: Group): Group[] => {
    const joint = withHelpers(all);
    const clashes = joint.mains.some((main) => clashAmong([main, ...joint.parts]));
    const byHelpers = new Map<string, Unit[]>();
    for (const main of all.mains) {
      const special = withHelpers({ ...all, mains: [main] }).parts.filter(({ addsCases }) => clashes || addsCases);
      addTo(
        byHelpers,
        special
          .map(({ path }) => path)
          .sort()
          .join(),
        main,
      );
    }
    return [...byHelpers.values()].map((each) => withHelpers({ ...all, mains: each }));
  };
  const groups = { library, programs: programs.map(withHelpers), tests: tests.flatMap(apart) };

  const used = new Set([...shared, ...[...groups.programs, ...groups.tests].flatMap((each) => each.parts)]);
  for (const unit of parts) {
    if (!used.has(unit)) remarks.leaveOut(unit.path, 'is used by no program or test');
    else if (unit.hidesMain) remarks.about(unit.path, 'Not a program, as an #if turns its main off');
  }
  const [name, first, second] = clashAmong(library.filter((unit) => !isSpareMain(unit.path))) ?? [];
  for (const unit of first && second ? [first, second] : [])
    remarks.about(unit.path, `Choose one, as both define ${name}`);
  return groups;
}
