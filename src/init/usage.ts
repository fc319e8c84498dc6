/** Which sources need which others, by the names that they use and the headers that they include. */

import { addTo, unique } from '../base/lists.js';
import { reach } from '../base/walk.js';
import { nearness, stemOf } from './names.js';
import type { Unit } from './units.js';

export class Usage {
  private readonly providers = new Map<string, Unit[]>();
  private readonly direct = new Map<Unit, Unit[]>();

  /** `parts` are the sources that can be linked to others. */
  constructor(parts: readonly Unit[]) {
    for (const unit of parts) {
      for (const name of [...unit.defined, ...unit.provided]) addTo(this.providers, name, unit);
      for (const header of unit.files)
        if (stemOf(header) === stemOf(unit.path)) addTo(this.providers, `<${header}>`, unit);
    }
  }

  defines(name: string): boolean {
    return this.providers.has(name);
  }

  /** These, and all that they need. */
  closure(units: readonly Unit[]): Set<Unit> {
    return reach(units, (unit) => this.needs(unit));
  }

  private needs(unit: Unit): Unit[] {
    let found = this.direct.get(unit);
    if (found) return found;
    const names = [...unit.used].filter((name) => !unit.defined.has(name));
    found = [...names, ...[...unit.files].map((header) => `<${header}>`)].flatMap((name) => {
      // Of several that have the name, the nearest are meant.
      const all = this.providers.get(name) ?? [];
      const nearest = Math.max(...all.map(({ path }) => nearness(unit.path, path)));
      return all.filter(({ path, system }) => system !== undefined || nearness(unit.path, path) === nearest);
    });
    this.direct.set(unit, (found = unique(found)));
    return found;
  }
}
