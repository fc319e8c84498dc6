/** The order of a slice's lines: `probe`, `package`, `dependency`, conditions and what depends on them run after all others. */

import { addTo } from '../../base/lists.js';
import { unmark } from '../../base/shell.js';
import { reach } from '../../base/walk.js';
import type { CommandName } from '../syntax/commands.js';
import type { Line } from '../syntax/parser.js';
import { assign, type AssignmentContext, isAssignment, replaces } from './assignments.js';
import { branchesAt, isBranch, isTaken } from './conditions.js';
import { Expander, namesMentioned, UNKNOWN } from './expansion.js';

/** Takes a line that is no assignment and no condition. */
type Declare = (line: Line) => void;

const ALWAYS_LATE = new Set<CommandName>(['probe', 'package', 'dependency', 'if', 'unless', 'else']);

const TOOLS = ['CC', 'CXX', 'AR'];

/** What `for_tests` holds is not the target's. */
function within(line: Line): Line[] {
  return line.block && line.command !== 'for_tests' ? line.block.flatMap(within) : [line];
}

/** A capture that runs a tool which is not set yet waits, so that it runs the one that a config may still choose. */
function waitsForTool(line: Line, index: number, lines: readonly Line[], { world, variables }: Expander): boolean {
  if (!line.command.startsWith('capture')) return false;
  const isSet = (name: string): boolean =>
    variables.has(name) ||
    world.variable(name) !== undefined ||
    lines.slice(0, index).some(({ command, args }) => isAssignment(command) && args[0]?.text === name);
  return line.args.flatMap(namesMentioned).some((name) => TOOLS.includes(name) && !isSet(name));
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
    held: readonly Line[],
    private readonly declare: Declare,
  ) {
    this.early = new Expander(context.expander.world, []);
    for (const [name, value] of context.expander.variables) this.early.variables.set(name, value);

    const users = new Map<string, Line[]>();
    for (const line of lines) {
      if (isAssignment(line.command)) for (const name of line.args.flatMap(namesMentioned)) addTo(users, name, line);
    }
    this.late = reach(held, (line) => this.assignedBy(line).flatMap((name) => users.get(name) ?? []));
    lines.forEach((line, index) => {
      if (replaces(line) && !this.late.has(line))
        for (const name of this.assignedBy(line)) this.lastSet.set(name, index);
    });
  }

  run(): void {
    for (const line of this.lines) if (!this.late.has(line)) runLine(this.context, line, this.declare);
    this.lines.forEach((line, index) => this.late.has(line) && this.runLate(this.lines, index, index));
  }

  private assignedBy(line: Line): string[] {
    return within(line).flatMap(({ command, args: [name] }) =>
      name && isAssignment(command) ? unmark(this.early.word(name).marked) : [],
    );
  }

  /** `index` is the place of the outermost line. */
  private runLate(siblings: readonly Line[], at: number, index: number): void {
    const { inquirer } = this.context;
    const line = siblings[at];
    if (!line || line.isElse) return;
    const { command, args } = line;
    if (isBranch(line)) {
      this.branch(branchesAt(siblings, at), index);
    } else if (command === 'package') {
      for (const word of args) inquirer.addPackage(word);
    } else if (command === 'dependency') {
      this.context.dependencies.add(line);
    } else if (!replaces(line) || this.assignedBy(line).every((name) => (this.lastSet.get(name) ?? -1) < index)) {
      runLine(this.context, line, this.declare);
    }
  }

  private branch(branches: readonly Line[], index: number): void {
    for (const [at, branch] of branches.entries()) {
      const taken = isTaken(branch, this.context.expander);
      if (taken === undefined) for (const open of branches.slice(at)) this.leaveOpen(open);
      if (taken) branch.block?.forEach((_line, inner, block) => this.runLate(block, inner, index));
      if (taken !== false) return;
    }
  }

  /** Until a condition is known, so is nothing that its lines could change. */
  private leaveOpen(line: Line): void {
    const { expander, inquirer } = this.context;
    for (const name of this.assignedBy(line))
      expander.variables.set(name, { ...(expander.variables.get(name) ?? UNKNOWN), known: false });
    for (const { command } of within(line)) {
      inquirer.lacksPackage ||= command === 'package' || command === 'dependency';
      inquirer.lacksPrefix ||= command === 'dependency';
    }
  }
}

function runLine(context: AssignmentContext, line: Line, declare: Declare): void {
  if (isAssignment(line.command)) assign(context, line.command, line);
  else declare(line);
}

export function runLines(context: AssignmentContext, lines: readonly Line[], declare: Declare): void {
  const held = lines.filter(
    (line, index) => ALWAYS_LATE.has(line.command) || waitsForTool(line, index, lines, context.expander),
  );
  if (held.length > 0) new LateLines(context, lines, held, declare).run();
  else for (const line of lines) runLine(context, line, declare);
}
