/** Where a value came from. */

import { topologicalOrder } from '../base/walk.js';
import type { Assignment, Value } from './model.js';

/** The `set` and the `add`s that make up a variable, in order. */
export function ownAssignments(value: Value | undefined): Assignment[] {
  const found: Assignment[] = [];
  for (let step = value?.assignment; step; step = step.previous?.assignment) found.push(step);
  return found.reverse();
}

/** Those, and the lines of every variable that they mention, each before its use. */
export function contributingAssignments(value: Value): Assignment[] {
  const sources = ({ assignment, mentions }: Value): Value[] =>
    (assignment?.previous ? [assignment.previous, ...mentions] : [...mentions]).reverse();
  return topologicalOrder(value, sources)
    .reverse()
    .flatMap(({ assignment }) => assignment ?? []);
}
