/** What `rave` and `raved` share: options, errors and the way out. */

import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { describeError, errorCode, UserError } from '../base/user-error.js';
import { VERSION } from '../ipc/version.js';
import type { TypedOptions } from '../project/options.js';
import { exitCodeFor } from './running/signals.js';
import { colorsFor } from './terminal/output.js';

const USAGE_ERROR = 2;

export function newProgram(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .version(VERSION, '-V, --version', 'print the version')
    .option('-C <dir>', 'take this directory as the project root')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', "show a command's help")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(`${name}: ${text}`) })
    .exitOverride();
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

export function textsByName(json: string): Record<string, string> {
  try {
    const record: unknown = JSON.parse(json);
    const entries = Object.entries(record as object);
    if (entries.every((entry): entry is [string, string] => typeof entry[1] === 'string'))
      return Object.fromEntries(entries);
  } catch {
    // Reported below.
  }
  throw new InvalidArgumentError('It must be a JSON object of strings.');
}

type Choice = readonly [name: string, value: string];

function addChoice(text: string, earlier: readonly Choice[] = []): Choice[] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return [...earlier, [text.slice(0, at), text.slice(at + 1)]];
}

export interface GenerateFlags extends TypedOptions {
  readonly reset?: boolean;
  readonly define?: readonly Choice[];
  readonly undefine?: readonly string[];
}

export function withGenerateOptions(command: Command): Command {
  return command
    .argument('[file]', 'the first .rave file (default: default.rave)')
    .option('-b, --builddir <dir>', 'where to build (default: ~/build/<project folder>)')
    .option('-o, --output <file>', 'the manifest (default: build.ninja; - prints it)')
    .option('-d, --depfile <file>', "where to list the manifest's inputs (default: in .rave/)")
    .option('-c, --config <name>', 'the config that short target names mean')
    .option('-t, --target <name>', 'what to build when nothing is named')
    .option('-D, --define <name=value>', "choose the value of one of the project's options", addChoice)
    .option('-U, --undefine <name>', 'forget such a choice', (name, earlier: string[] = []) => [...earlier, name])
    .addOption(new Option('--platform <name>', 'what to build for (default: this system)').choices(['macos', 'linux']))
    .option('--capture-timeout <seconds>', 'how long one capture may take (default: 30)', positiveNumber)
    .option('--prefix <dir>', 'where the project is to be installed (default: /usr/local)')
    .option('--libdir <dir>', 'where its libraries go, absolute or from the prefix (default: lib)')
    .option('--reset', 'forget the remembered options');
}

function report(name: string, error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_ERROR;
  const { bold, red } = colorsFor(process.stderr);
  const isExpected = error instanceof UserError || (error instanceof Error && 'syscall' in error);
  const text =
    isExpected || !(error instanceof Error) ? describeError(error) : `this is a fault in rave itself: ${error.stack}`;
  process.stderr.write(`${bold(`${name}: ${red('error:')}`)} ${text}\n`);
  return 1;
}

/** Actions report through `process.exitCode`. */
export async function runProgram(program: Command, args: readonly string[]): Promise<never> {
  for (const stream of [process.stdout, process.stderr]) {
    // `rave targets | head` is no error worth a word. Exiting ends our builds, too.
    stream.on('error', (error) => process.exit(errorCode(error) === 'EPIPE' ? exitCodeFor('SIGPIPE') : 1));
  }
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = report(program.name(), error);
  }
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
  process.exit();
}
