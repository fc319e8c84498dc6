/** Lines of words to a tree of commands. It never throws, and carries on after an error to find the others. */

import { LIMITS } from '../../base/limits.js';
import { type Diagnostic, didYouMean, error } from '../diagnostic.js';
import { arityOf, type CommandName, COMMANDS, isCommand, syntaxOf, usageOf } from './commands.js';
import { checkCondition } from './conditions.js';
import { fromCommand, isBrace, lex, type Word } from './lexer.js';

export interface Line {
  readonly command: CommandName;
  readonly head: Word;
  readonly args: readonly Word[];
  readonly block?: readonly Line[];
  /** An `else`, or the `if` of an `else if`. It follows the branch before it, as a sibling. */
  readonly isElse?: true;
}

export interface ParsedFile {
  readonly lines: readonly Line[];
  readonly diagnostics: readonly Diagnostic[];
}

export function parse(file: string, content: string): ParsedFile {
  const top: Line[] = [];
  const diagnostics: Diagnostic[] = [];
  const open: { head: Word; lines: Line[]; isKept: boolean }[] = [];
  let braceWasMissing = false;

  for (const { words: written, problem } of lex(file, content)) {
    const words = fromCommand(written);
    const [head] = words;
    if (!head) continue;
    if (diagnostics.length >= LIMITS.errorsPerFile) {
      diagnostics.push(error(head, `stopping at the limit of ${LIMITS.errorsPerFile} errors in one file`));
      return { lines: top, diagnostics };
    }
    const expectsBrace: boolean = braceWasMissing;
    braceWasMissing = false;
    if (isBrace(head, '{') && words.length === 1 && expectsBrace) continue;
    const closes = isBrace(written[0], '}');
    const closed = closes ? open.pop() : undefined;
    if (closes && !closed) diagnostics.push(error(written[0], "stray '}': no block is open"));
    if (isBrace(head, '}')) {
      if (words[1]) diagnostics.push(error(words[1], "'}' must stand alone on its line", "only 'else' may follow it"));
      continue;
    }

    const hasBrace = isBrace(words.at(-1), '{');
    const args = words.slice(1, hasBrace ? -1 : undefined);
    // A wrong capital is an error, but reading on as meant avoids a cascade of others.
    const name = head.text.toLowerCase();
    const command = isCommand(name) ? name : undefined;
    const wantsBlock = command !== undefined && syntaxOf(command).opensBlock === true;
    const fault = problem ?? checkElse(written, closed?.head) ?? checkLine(head, args, hasBrace);
    if (fault) diagnostics.push(fault);

    const siblings = open.at(-1)?.lines ?? top;
    const isOneLiner = !hasBrace && args.at(-1)?.text.endsWith('}') === true && args.some((arg) => isBrace(arg, '{'));
    if ((hasBrace || wantsBlock) && !isOneLiner) {
      if (open.length >= LIMITS.blockDepth) {
        diagnostics.push(error(head, `blocks nest deeper than the limit of ${LIMITS.blockDepth}`));
        return { lines: [], diagnostics };
      }
      const block: Line[] = [];
      // A faulty header is read as far as it can be, except that a condition cannot be decided.
      const isUsable = /^(?:if|unless|else)$/.test(name) ? !fault : !problem;
      const isKept =
        wantsBlock && isUsable && (args.length > 0 || !syntaxOf(command).usage) && (!closes || closed?.isKept === true);
      if (isKept) siblings.push(closes ? { command, head, args, block, isElse: true } : { command, head, args, block });
      open.push({ head, lines: block, isKept });
      braceWasMissing = !hasBrace;
    } else if (command && !wantsBlock && !problem && !checkArguments(command, head, args)) {
      siblings.push({ command, head, args });
    }
  }
  for (const { head } of open) diagnostics.push(error(head, "unclosed block: no '}' ends it"));
  return { lines: top, diagnostics };
}

/** `closed` is the head of the block that the line closes. */
function checkElse([first, second, third]: readonly Word[], closed: Word | undefined): Diagnostic | undefined {
  const hint = "write '} else {' or '} else if CONDITION {', on one line";
  if (first?.text === 'else') return error(first, "'else' must stand after the '}' of an 'if' or 'unless'", hint);
  if (!closed) return undefined;
  if (!/^(?:if|unless)$/i.test(closed.text))
    return error(second, `'else' follows 'if' or 'unless', not the '${closed.text}' of line ${closed.line}`);
  return third && !/^(?:\{|if|unless)$/.test(third.text)
    ? error(third, "only 'if' or '{' may follow 'else'", hint)
    : undefined;
}

function checkLine(head: Word, args: readonly Word[], hasBrace: boolean): Diagnostic | undefined {
  const command = head.text;
  if (isBrace(head, '{')) return error(head, "stray '{'", "'{' goes at the end of the line that opens the block");
  if (!isCommand(command)) {
    const isAssignment = command.includes('=') || args[0]?.text.endsWith('=') === true;
    const hint = isAssignment ? 'assign with: set NAME VALUE' : didYouMean(command, Object.keys(COMMANDS));
    return error(head, `unknown command '${command}'`, hint);
  }
  const wantsBlock = syntaxOf(command).opensBlock === true;
  if (hasBrace && !wantsBlock) return error(head, `'${command}' takes no block`);
  if (wantsBlock && !hasBrace) {
    return error(
      head,
      `'${command}' needs a block: '{' must be the last word on the same line`,
      `write '${usageOf(command)}', then each command and the closing '}' on a line of its own`,
    );
  }
  return checkArguments(command, head, args);
}

function checkArguments(command: CommandName, head: Word, args: readonly Word[]): Diagnostic | undefined {
  const { usage } = syntaxOf(command);
  if (usage === 'CONDITION') return checkCondition(command, head, args);
  const [name, value] = args;
  if (usage.startsWith('NAME ') && name) {
    const equals = name.text.includes('=') ? name : value?.bare && /^[+:]?=$/.test(value.text) ? value : undefined;
    if (equals) return error(equals, `'${command}' takes no '='`, `write '${usageOf(command)}'`);
  }
  if (command === 'option' && name && !/^\w+$/.test(name.text))
    return error(name, `'${name.text}' cannot be an option's name`, 'use letters, digits and _');
  if (command === 'define' && name && !value && /^[A-Z_][A-Z\d_]*$/.test(name.text))
    return error(
      head,
      "'define' makes an action, and needs its COMMAND",
      `for a macro, write 'add FLAGS -D${name.text}'`,
    );
  const { least, most } = arityOf(usage);
  if (args.length >= least && args.length <= most) return undefined;
  const wanted = args.length > most ? most : least;
  const bound = least === most ? '' : args.length > most ? 'at most ' : 'at least ';
  const count = `${bound}${wanted} argument${wanted === 1 ? '' : 's'}`;
  const advice = args.length > wanted && wanted > 0 ? ', with quotes around an argument that has spaces' : '';
  return error(
    args[wanted] ?? head,
    `'${command}' takes ${count}, not ${args.length}`,
    `write '${usageOf(command)}'${advice}`,
  );
}
