/** How `rave build`, `rave run`, `rave test` and `rave path` are written. */

import { type Command, InvalidArgumentError, Option } from 'commander';
import { splitWords } from '../../base/shell.js';
import { parseVariable } from '../../system/start.js';
import { wholeNumber } from '../command-line.js';

function variable(word: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const pair = parseVariable(word);
  if (!pair) throw new InvalidArgumentError('It must have the form NAME=VALUE.');
  return { ...earlier, [pair[0]]: pair[1] };
}

function seconds(text: string): number {
  if (!/^\d*\.?\d+$/.test(text)) throw new InvalidArgumentError('It must be a number of seconds, or 0 for no limit.');
  return Number(text);
}

function times(text: string): number {
  if (wholeNumber(text) === 0) throw new InvalidArgumentError('It must be 1 or more.');
  return Number(text);
}

function commandWords(text: string): string[] {
  const words = splitWords(text);
  if (!words[0]) throw new InvalidArgumentError('It must be a command, such as valgrind.');
  return words;
}

function repeated(word: string, earlier: readonly string[] = []): string[] {
  return [...earlier, word];
}

/** `unfit` are the options that mean nothing in a debugger. */
function withToolOptions(command: Command, what: string, unfit: readonly string[] = []): Command {
  return command
    .option('--under <command>', `put this before ${what}, such as valgrind or 'strace -f'`, commandWords)
    .addOption(new Option('--debug', 'open it in gdb, or on macOS in lldb').conflicts(['under', 'watch', ...unfit]));
}

export function withConfigOption(command: Command): Command {
  return command.option('-c, --config <name>', 'in this config, for this command only');
}

export function withBuildOptions(command: Command, watching: string, what = 'steps'): Command {
  return withConfigOption(command)
    .option('-j, --jobs <n>', `run this many ${what} at once`, wholeNumber)
    .option('-k, --keep-going <n>', 'stop after this many failures (0: never)', wholeNumber)
    .option(
      '-v, --verbose',
      what === 'steps' ? 'show whole commands' : 'show whole commands, and all that the tests print',
    )
    .option('--why', 'say why each step runs')
    .option('-w, --watch', watching);
}

export function withRunOptions(command: Command): Command {
  return withToolOptions(withBuildOptions(command, 'restart it after every good build'), 'the program').option(
    '--env <name=value>',
    'set a variable for the program alone (may be repeated)',
    variable,
  );
}

export function withTestOptions(command: Command): Command {
  withBuildOptions(command, 'run them again on every change', 'steps, and tests,');
  return withToolOptions(command, 'each test', ['list', 'repeat', 'timeout', 'junit'])
    .option('--list', 'name the tests, and build nothing')
    .option('--filter <pattern>', 'only the tests with this in their name (may be repeated)', repeated)
    .option('--repeat <n>', 'run each test this many times', times)
    .option('--timeout <seconds>', 'end a test that takes longer (default: RAVE_TEST_TIMEOUT, else no limit)', seconds)
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--env <name=value>', 'set a variable for the tests alone (may be repeated)', variable);
}

export function withPathOptions(command: Command): Command {
  return withConfigOption(command)
    .argument('[target...]', 'whose product, or whose tests (default: that of -t, else the only program)')
    .option('--filter <pattern>', 'the test programs with this in their name (may be repeated)', repeated);
}

/** Commander drops the `--`, so the words after it are counted from the end. */
export function splitAtDashes(words: readonly string[], typed: readonly string[]): [before: string[], after: string[]] {
  const dashes = typed.findIndex((word, index) => word === '--' && typed.length - index - 1 <= words.length);
  const count = words.length - (dashes < 0 ? 0 : typed.length - dashes - 1);
  return [words.slice(0, count), words.slice(count)];
}
