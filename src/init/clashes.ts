/** Sources that define the same names. Only C is judged, since C++ functions may be overloaded. */

import { HOST } from '../emit/platform.js';
import type { Remarks } from './remarks.js';
import type { Unit } from './units.js';

/** The first name that two of these define on this system, and the two. */
export function clashAmong(units: readonly Unit[]): [string, Unit, Unit] | undefined {
  const seen = new Map<string, Unit>();
  for (const unit of units.filter(({ isCxx, system }) => !isCxx && (system ?? HOST) === HOST)) {
    for (const name of unit.defined) {
      const other = seen.get(name);
      if (other) return [name, other, unit];
      seen.set(name, unit);
    }
  }
  return undefined;
}

/** A generic source gives way on each platform where another defines all that it does, as `no-x.c` does to `x.c`. */
export function withoutStandIns(library: readonly Unit[], remarks: Remarks): Unit[] {
  return library.flatMap((unit) => {
    if (unit.isCxx || unit.system !== undefined || unit.defined.size === 0) return unit;
    const isStub = /(?:^|[/_-])(?:no|none|null|stubs?|dummy|fallback|generic)[_.-]/.test(unit.path);
    const better = library.filter(
      (other) =>
        other !== unit &&
        (other.system !== undefined || isStub || other.defined.size > unit.defined.size) &&
        [...unit.defined].every((name) => other.defined.has(name)),
    );
    if (better.length === 0) return unit;
    const system = (['linux', 'macos'] as const).find((each) =>
      better.every((other) => (other.system ?? each) !== each),
    );
    if (system) return { ...unit, system };
    remarks.leaveOut(unit.path, `defines only what ${better[0]?.path} does`);
    return [];
  });
}
