/** Which sources need which others, by the names that they use and the headers that they include. */

import { addTo, unique } from '../base/lists.js';
import { reach } from '../base/walk.js';
import { nearness, stemOf } from './names.js';
import type { Unit } from './units.js';

/** Whether `user` needs something that `unit` has, and that none of the `others` has. */
export function needsFrom(unit: Unit, user: Unit, others: readonly Unit[]): boolean {
  const isElsewhere = (name: string): boolean =>
    others.some(({ defined, provided }) => defined.has(name) || provided.has(name));
  // What only the system's headers declare is the system's, and a file that has it too is a stand-in.
  const isWanted = (name: string): boolean =>
    user.used.has(name) &&
    (user.declared.has(name) || (unit.isCxx && [...user.files].some((file) => unit.files.has(file))));
  return (
    [...unit.defined, ...unit.provided].some((name) => name !== 'main' && isWanted(name) && !isElsewhere(name)) ||
    user.modules.imports.some(({ name }) => name === unit.modules.provides?.name)
  );
}

export class Usage {
  private readonly providers = new Map<string, Unit[]>();
  private readonly direct = new Map<Unit, Unit[]>();

  /** `parts` are the sources that can be linked to others. */
  constructor(parts: readonly Unit[]) {
    for (const unit of parts) {
      for (const name of [...unit.defined, ...unit.provided]) addTo(this.providers, name, unit);
      if (unit.modules.module) addTo(this.providers, `import ${unit.modules.module}`, unit);
      for (const header of unit.files)
        if (stemOf(header) === stemOf(unit.path)) addTo(this.providers, `<${header}>`, unit);
    }
  }

  /** These, and all that they need. */
  closure(units: readonly Unit[]): Set<Unit> {
    return reach(units, (unit) => this.needs(unit));
  }

  private needs(unit: Unit): Unit[] {
    let found = this.direct.get(unit);
    if (found) return found;
    const names = [...unit.used].filter((name) => !unit.defined.has(name));
    const imports = unit.modules.imports.map(({ name }) => `import ${name.replace(/:.*/, '')}`);
    found = [...names, ...[...unit.files].map((header) => `<${header}>`), ...imports].flatMap((name) => {
      const all = this.providers.get(name) ?? [];
      if (imports.includes(name)) return all;
      // Of several that have the name, the nearest are meant.
      const nearest = Math.max(...all.map(({ path }) => nearness(unit.path, path)));
      return all.filter(({ path, system }) => system !== undefined || nearness(unit.path, path) === nearest);
    });
    this.direct.set(unit, (found = unique(found)));
    return found;
  }
}
