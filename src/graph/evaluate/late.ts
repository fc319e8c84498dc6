/** The order of a slice's lines: `probe`, `package`, `if`, `unless` and what depends on them run after all others. */

import { addTo } from '../../base/lists.js';
import { unmark } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import { assign, type AssignmentContext, isAssignment } from './assignments.js';
import { Expander, isOff, namesMentioned, UNKNOWN } from './expansion.js';

/** Takes a line that is no assignment and no condition. */
type Declare = (line: Line) => void;

const ALWAYS_LATE = new Set<CommandName>(['probe', 'package', 'if', 'unless']);

function within(line: Line): Line[] {
  return line.block ? line.block.flatMap(within) : [line];
}

function replaces({ command }: Line): boolean {
  return isAssignment(command) && command !== 'add' && command !== 'export';
}

class LateLines {
  private readonly late: ReadonlySet<Line>;
  /** For each name, the place of the last ordinary line that replaces its value. */
  private readonly lastSet = new Map<string, number>();
  /** Names are needed before any line has run, so they see only what is built in. */
  private readonly early: Expander;

  constructor(
    private readonly context: AssignmentContext,
    private readonly lines: readonly Line[],
    private readonly declare: Declare,
  ) {
    this.early = new Expander(context.expander.world, []);
    for (const [name, value] of context.expander.variables) this.early.variables.set(name, value);

    const users = new Map<string, Line[]>();
    for (const line of lines) {
      if (isAssignment(line.command)) for (const name of line.args.flatMap(namesMentioned)) addTo(users, name, line);
    }
    this.late = reach(
      lines.filter(({ command }) => ALWAYS_LATE.has(command)),
      (line) => this.assignedBy(line).flatMap((name) => users.get(name) ?? []),
    );
    lines.forEach((line, index) => {
      if (replaces(line) && !this.late.has(line))
        for (const name of this.assignedBy(line)) this.lastSet.set(name, index);
    });
  }

  run(): void {
    for (const line of this.lines) if (!this.late.has(line)) runLine(this.context, line, this.declare);
    this.lines.forEach((line, index) => this.late.has(line) && this.runLate(line, index));
  }

  private assignedBy(line: Line): string[] {
    return within(line).flatMap(({ command, args: [name] }) =>
      name && isAssignment(command) ? unmark(this.early.word(name).marked) : [],
    );
  }

  private runLate(line: Line, index: number): void {
    const { expander, inquirer } = this.context;
    const { command, args, block } = line;
    if (block && args[0]) {
      const value = expander.word(args[0]);
      if (!value.known) this.leaveOpen(line);
      else if (isOff(value) === (command === 'unless')) for (const inner of block) this.runLate(inner, index);
    } else if (command === 'package') {
      for (const word of args) inquirer.addPackage(word);
    } else if (!replaces(line) || this.assignedBy(line).every((name) => (this.lastSet.get(name) ?? -1) < index)) {
      runLine(this.context, line, this.declare);
    }
  }

  /** Until a condition is known, so is nothing that its lines could change. */
  private leaveOpen(line: Line): void {
    const { expander, inquirer } = this.context;
    for (const name of this.assignedBy(line))
      expander.variables.set(name, { ...(expander.variables.get(name) ?? UNKNOWN), known: false });
    if (within(line).some(({ command }) => command === 'package')) inquirer.lacksPackage = true;
  }
}

function runLine(context: AssignmentContext, line: Line, declare: Declare): void {
  if (isAssignment(line.command)) assign(context, line.command, line);
  else declare(line);
}

export function runLines(context: AssignmentContext, lines: readonly Line[], declare: Declare): void {
  if (lines.some(({ command }) => ALWAYS_LATE.has(command))) new LateLines(context, lines, declare).run();
  else for (const line of lines) runLine(context, line, declare);
}
