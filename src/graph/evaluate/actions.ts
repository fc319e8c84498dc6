/** `define` and `test`: commands that run by name. */

import { unique } from '../../base/lists.js';
import { findCycles, showCycle } from '../../base/walk.js';
import { error } from '../diagnostic.js';
import type { Script } from '../model.js';
import type { CommandName } from '../syntax/commands.js';
import type { Word } from '../syntax/lexer.js';
import type { Line } from '../syntax/parser.js';
import type { Expander } from './expansion.js';
import { toolSlot } from './generation.js';
import { expandName } from './names.js';

const NONE: readonly never[] = [];
const NO_ENTRIES: ReadonlyMap<string, never> = new Map<string, never>();

export class NamedCommands {
  constructor(
    private readonly lines: ReadonlyMap<CommandName, readonly Line[]>,
    private readonly expander: Expander,
  ) {}

  /** The COMMAND of each NAME. The last line for a name counts. */
  private namedCommands(command: 'define' | 'test'): Map<string, Word> {
    const commands = new Map<string, Word>();
    for (const { args } of this.lines.get(command) ?? NONE) {
      const name = args[0] && expandName(args[0], this.expander);
      if (name !== undefined && args[1]) commands.set(name, args[1]);
    }
    return commands;
  }

  private actionScript(word: Word, isAction: (name: string) => boolean): Script {
    const { expander, lines } = this;
    return expander.script(word, (name) => {
      if (name === 'executable' || name === 'application') {
        if (lines.has('executable') || (lines.has('prefix') && name === 'application')) return { kind: name };
        if (!expander.variables.has(name))
          expander.diagnostics.push(error(word, `\${${name}} needs a target with an 'executable'`));
      }
      return isAction(name) ? { kind: 'action', name } : toolSlot(name);
    });
  }

  actions(): ReadonlyMap<string, Script> {
    if (!this.lines.has('define')) return NO_ENTRIES;
    const { variables, diagnostics } = this.expander;
    const commands = this.namedCommands('define');
    const actions = new Map<string, Script>();
    for (const [own, word] of commands) {
      actions.set(
        own,
        this.actionScript(word, (name) => commands.has(name) && !(name === own && variables.has(name))),
      );
    }
    for (const cycle of findCycles(actions.keys(), (name) => slotNames(actions.get(name), 'action'))) {
      diagnostics.push(error(commands.get(cycle[0] ?? ''), `actions form a cycle: ${showCycle(cycle)}`));
    }
    return actions;
  }

  testCommands(actions: ReadonlyMap<string, Script>): ReadonlyMap<string, Script> {
    if (!this.lines.has('test')) return NO_ENTRIES;
    const isAction = (name: string): boolean => actions.has(name);
    return new Map([...this.namedCommands('test')].map(([name, word]) => [name, this.actionScript(word, isAction)]));
  }
}

export function slotNames(script: Script | undefined, kind: 'action' | 'tool'): string[] {
  return unique(
    (script?.parts ?? NONE).flatMap((part) => (typeof part !== 'string' && part.kind === kind ? [part.name] : [])),
  );
}
