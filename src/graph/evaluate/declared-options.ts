/** The options that have been read so far, and the conditions that are decided from them while the files are read. */

import type { Choices } from '../choices.js';
import { type Diagnostic, didYouMean, error, place, warning } from '../diagnostic.js';
import type { Line } from '../syntax/parser.js';
import type { World } from '../world/world.js';
import { placeValues } from './built-ins.js';
import { isTaken } from './conditions.js';
import { Expander, namesMentioned } from './expansion.js';
import { type ProjectOption, readOption } from './options.js';
import { firstStructural } from './placement.js';

export class DeclaredOptions {
  readonly all = new Map<string, ProjectOption>();
  /** Its own problems are dropped: a default may mention a variable, which only the targets have. */
  private readonly reading: Expander;
  private readonly deciding: Expander;

  constructor(
    world: World,
    private readonly choices: Choices,
    private readonly diagnostics: Diagnostic[],
  ) {
    this.reading = new Expander(world, [], placeValues(choices));
    this.deciding = new Expander(world, diagnostics);
  }

  declare(line: Line): void {
    const option = readOption(line, this.reading, this.choices.values, this.diagnostics);
    if (!option) return;
    const { name, span, value } = option;
    const earlier = this.all.get(name)?.span;
    if (earlier && place(earlier) !== place(span))
      this.diagnostics.push(error(span, `'${name}' is an option already, at ${place(earlier)}`));
    if (earlier) return;
    this.all.set(name, option);
    const assignment = { name, command: 'option', span, piece: value.marked, files: [], previous: undefined };
    for (const { variables } of [this.reading, this.deciding]) variables.set(name, { ...value, assignment });
  }

  /** The first name in these conditions that is no option. */
  otherNameIn(branches: readonly Line[]): string | undefined {
    return branches.flatMap(({ args }) => args.flatMap(namesMentioned)).find((name) => !this.all.has(name));
  }

  /** The place of the branch that is taken, or -1. */
  decide(branches: readonly Line[]): number {
    const other = this.otherNameIn(branches);
    if (other !== undefined) {
      const inner = firstStructural(branches);
      const hint =
        didYouMean(other, this.all.keys()) ??
        `only a condition on options can hold it, and no 'option ${other}' has been read so far`;
      this.diagnostics.push(
        error(inner?.head, `'${inner?.command}' cannot stand inside '${branches[0]?.command}'`, hint),
      );
      return -1;
    }
    for (const [index, branch] of branches.entries()) {
      const taken = isTaken(branch, this.deciding);
      if (taken === undefined) this.checkDefaultsOf(branch);
      if (taken !== false) return taken ? index : -1;
    }
    return -1;
  }

  /** `sets` stand outside every block. */
  checkHiding(sets: readonly Line[]): void {
    for (const { command, args } of sets) {
      const [word, ...values] = args;
      const option = word && this.all.get(word.text);
      if (!option || values.flatMap(namesMentioned).includes(option.name)) continue;
      const { name, span } = option;
      const hint = `choose with 'rave gen -D ${name}=…', or change the default at ${place(span)}`;
      this.diagnostics.push(warning(word, `'${name}' is an option, and a '${command}' hides the user's choice`, hint));
    }
  }

  private checkDefaultsOf({ args }: Line): void {
    for (const word of args) {
      for (const { name, value, span } of namesMentioned(word).flatMap((each) => this.all.get(each) ?? [])) {
        if (value.known || this.diagnostics.some((each) => each.span && place(each.span) === place(span))) continue;
        const message = `this is decided while the files are read, and '${name}' has no value then`;
        this.diagnostics.push(error(word, message, `${place(span)} must mention only options and the environment`));
      }
    }
  }
}
