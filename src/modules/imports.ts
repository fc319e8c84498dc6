/** Which unit each import means, and what is wrong where none or several do. */

import { findCycles, reach, showCycle } from '../base/walk.js';
import { isHeaderUnit, type ModuleLine, type ModuleLines } from './lines.js';
import { isLibraryModule } from './support.js';

export interface Unit {
  readonly source: string;
  readonly lines: ModuleLines;
}

export interface ImportProblem {
  readonly line: ModuleLine;
  /** Undefined where nothing in sight provides the line's module. Why not is for the caller to say. */
  readonly message?: string;
}

function doubled(name: string, units: readonly Unit[]): string {
  const places = units.map(({ source, lines }) => `${source}:${lines.provides?.line}`);
  return `the module '${name}' is declared in ${places.join(' and in ')}; rename one, or make it a partition`;
}

export class Imports<U extends Unit> {
  private readonly direct = new Map<U, readonly U[]>();
  private readonly closures = new Map<U, readonly U[]>();

  /** `providers` are the units of that name that a unit can see. */
  constructor(private readonly providers: (user: U, name: string) => readonly U[]) {}

  /** An import in an `#if` counts, since to wait for an interface that is not used does no harm. */
  of(unit: U): readonly U[] {
    let units = this.direct.get(unit);
    if (!units) this.direct.set(unit, (units = unit.lines.imports.flatMap(({ name }) => this.providers(unit, name))));
    return units;
  }

  /** Directly or not. It is among them itself only in a circle. */
  reachedBy(unit: U): readonly U[] {
    let units = this.closures.get(unit);
    if (!units) this.closures.set(unit, (units = [...reach(this.of(unit), (each) => this.of(each))]));
    return units;
  }

  /** The first of its own. Those of what it imports are theirs. */
  problemOf(unit: U): ImportProblem | undefined {
    const { provides, imports } = unit.lines;
    const namesakes = provides ? this.providers(unit, provides.name) : [];
    if (provides && namesakes.length > 1) return { line: provides, message: doubled(provides.name, namesakes) };
    for (const line of imports) {
      if (isHeaderUnit(line))
        return { line, message: `header units are not supported; write '#include ${line.name}' in its place` };
      const found = this.providers(unit, line.name);
      if (found.length > 1) return { line, message: doubled(line.name, found) };
      // Code that asks whether it may import std does so for compilers that lack it.
      if (found.length === 0 && !(line.isConditional && isLibraryModule(line.name))) return { line };
    }
    return this.reachedBy(unit).includes(unit) ? this.circleThrough(unit) : this.clashBelow(unit);
  }

  private lineTo(unit: U, other: U): ModuleLine | undefined {
    return unit.lines.imports.find(({ name }) =>
      this.providers(unit, name).some((each) => each === other || this.reachedBy(each).includes(other)),
    );
  }

  private circleThrough(unit: U): ImportProblem | undefined {
    const circle = findCycles([unit], (each) => this.of(each)).find(([first]) => first === unit) ?? [];
    const names = circle.map(({ lines }) => lines.provides?.name ?? '');
    const line = unit.lines.imports.find(({ name }) => name === (names[1] ?? names[0]));
    const cure = 'move what they share into a module of its own';
    return line && { line, message: `modules import each other in a circle: ${showCycle(names)}; ${cure}` };
  }

  /** Two targets that know nothing of each other may each have a module of one name. */
  private clashBelow(unit: U): ImportProblem | undefined {
    const named = new Map<string | undefined, U>();
    for (const each of this.reachedBy(unit)) {
      const name = each.lines.provides?.name ?? '';
      const other = named.get(name);
      const line = other && this.lineTo(unit, each);
      if (line) return { line, message: doubled(name, [other, each]) };
      named.set(name, each);
    }
    return undefined;
  }
}
