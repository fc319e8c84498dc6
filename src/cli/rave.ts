/** The `rave` command line. Each command's code is loaded when it is used. */

import fs from 'node:fs';
import { Argument, type Command, Option } from 'commander';
import { type GenerateFlags, newProgram, runProgram, textsByName, withGenerateOptions } from './command-line.js';
import {
  splitAtDashes,
  withBuildOptions,
  withConfigOption,
  withPathOptions,
  withRunOptions,
  withTestOptions,
} from './commands/build-options.js';
import { build, type BuildFlags } from './commands/build.js';
import type { DoctorFlags } from './commands/doctor.js';
import type { GenFlags } from './commands/gen.js';
import { describeInit } from './commands/init-options.js';
import { check, clean, targets } from './commands/inspect.js';
import { describeInstalling } from './commands/install-options.js';
import type { PathFlags } from './commands/path.js';
import type { StoreFlags } from './commands/store.js';
import { findPlace, type Place } from './place.js';

function describeCommands(typed: readonly string[], exact: boolean): Command {
  const program = newProgram('rave', 'Builds C, C++ and Objective-C programs and macOS bundles from .rave files.');
  const directory = (): string | undefined => program.opts<{ C?: string }>().C;
  const place = (): Place => findPlace(directory());
  const command = (name: string, summary: string, more = ''): Command =>
    program
      .command(name)
      .summary(summary)
      .description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.${more && ` ${more}`}`);
  const finish = async (code: number | Promise<number>): Promise<void> => void (process.exitCode = await code);

  withBuildOptions(
    command('build', 'build targets', 'It goes through the daemon where one runs.'),
    'build again on every change',
  )
    .option('--force', "run the named targets' own compiles and links, or the named actions, again")
    .addOption(
      new Option('--verify', 'run the steps that the store has, and name any whose result differs').conflicts([
        'watch',
        'dryRun',
      ]),
    )
    .addOption(new Option('-n, --dry-run', 'list the steps that would run').conflicts(['watch', 'timings', 'trace']))
    .addOption(
      new Option('--timings', "end with the slowest steps, the critical path and rave's share").conflicts('watch'),
    )
    .addOption(new Option('--trace <file>', 'write a trace that Perfetto opens').conflicts('watch'))
    .argument(
      '[target...]',
      'targets, or source files to compile (default: that of -t, else every product of the default config)',
    )
    .action((names: string[], flags: BuildFlags) =>
      finish(build({ place: place(), goal: 'build', targets: names, flags })),
    );

  withRunOptions(command('run', 'build a target and run its program', "The exit code is the program's."))
    .usage('[options] [target] [-- arg...]')
    .argument('[target]', 'a target with an executable (default: that of -t, else the only one)')
    .argument('[arg...]', 'for the program, after --')
    .action((_name: unknown, _args: unknown, flags: BuildFlags, { args: words }: Command) => {
      const count = Math.min(splitAtDashes(words, typed)[0].length, 1);
      return finish(
        build({ place: place(), goal: 'run', targets: words.slice(0, count), flags, args: words.slice(count) }),
      );
    });

  withTestOptions(command('test', 'build and run tests'))
    .usage('[options] [target...] [-- arg...]')
    .argument('[target...]', 'whose tests to run (default: all, in the default config); words after -- go to the tests')
    .action((words: string[], flags: BuildFlags) => {
      const [names, args] = splitAtDashes(words, typed);
      return finish(build({ place: place(), goal: 'test', targets: names, flags, args }));
    });

  withPathOptions(command('path', "print where a target's product is", 'It builds nothing.')).action(
    async (names: string[], flags: PathFlags) =>
      finish((await import('./commands/path.js')).printPaths(place(), names, flags)),
  );

  describeInstalling(command, place);

  withGenerateOptions(
    command('gen', 'write build.ninja and compile_commands.json', 'Later commands remember these options.'),
  )
    .addOption(new Option('--regenerate').hideHelp())
    .addOption(new Option('--values <json>').argParser(textsByName).hideHelp())
    .addOption(new Option('--flags <json>').argParser(textsByName).hideHelp())
    .action(async (file: string | undefined, flags: GenFlags) =>
      finish((await import('./commands/gen.js')).gen(findPlace(directory(), { file, exact }), { ...flags, file })),
    );

  withGenerateOptions(program.command('as-dependency', { hidden: true })).action(
    async (_file: unknown, flags: GenerateFlags) =>
      finish(
        (await import('./commands/as-dependency.js')).asDependency(findPlace(directory(), { exact: true }), flags),
      ),
  );

  command('targets', 'list the names that can be built')
    .option('--json', 'with their kinds and products')
    .action((flags: { json?: boolean }) => finish(targets(place(), flags)));

  command('options', "list the project's options", "'rave gen -D NAME=VALUE' chooses one.")
    .option('--json', 'as JSON')
    .action(async (flags: { json?: boolean }) =>
      finish((await import('./commands/options.js')).listOptions(place(), flags)),
    );

  command('check', 'report the problems in the .rave files')
    .option('--json', 'as JSON')
    .addOption(new Option('--reads-from <dir>').hideHelp())
    .action(async (flags: { json?: boolean; readsFrom?: string }) =>
      finish(
        flags.readsFrom
          ? (await import('./commands/reads-from.js')).readsFrom(place(), flags.readsFrom)
          : check(place(), flags),
      ),
    );

  withConfigOption(command('clean', 'delete what was built', "Actions' outputs are kept."))
    .argument('[target...]', 'only their own outputs, not those of what they require (default: everything)')
    .action((names: string[], { config }: { config?: string }) => finish(clean(place(), { targets: names, config })));

  command('store', 'show the store of results', 'RAVE_STORE names its folder, or is off.')
    .option('--clear', 'empty it')
    .option('--json', 'as JSON')
    .action(async (flags: StoreFlags) => finish((await import('./commands/store.js')).store(flags)));

  command('explain', "show where a target's values come from, or what a file is part of")
    .argument('<target|file>', 'a target, or a source, header or resource')
    .argument('[variable]', "one of the target's variables")
    .option('-c, --config <name>', 'in this config, not the default one')
    .option('--json', 'as JSON')
    .action(async (subject: string, variable: string | undefined, flags: { json?: boolean; config?: string }) =>
      finish((await import('./commands/explain.js')).explain(place(), subject, variable, flags)),
    );

  command('graph', 'show what requires what')
    .argument('[target]', 'start from this one')
    .addOption(new Option('--dot', 'for Graphviz').conflicts('json'))
    .option('--json', 'as JSON')
    .action(async (name: string | undefined, flags: { dot?: boolean; json?: boolean }) =>
      finish((await import('./commands/graph.js')).graph(place(), name, flags)),
    );

  describeInit(
    command('init', 'write a default.rave for the C and C++ files here', 'It overwrites nothing.'),
    directory,
  );

  command('fmt', 'fix the indentation and spacing of .rave files')
    .argument('[path...]', 'files and directories, or - for standard input (default: the project)')
    .option('--check', 'change nothing, and fail if a file is not formatted')
    .action(async (paths: string[], flags: { check?: boolean }) =>
      finish((await import('./commands/fmt.js')).fmt(directory(), paths, flags)),
    );

  command('doctor', 'check the tools, and build and run a tiny program', 'It says what to do about each failure.')
    .addOption(new Option('--platform <name>', 'what to build for (default: this system)').choices(['macos', 'linux']))
    .option('--json', 'as JSON')
    .action(async (flags: DoctorFlags) => finish((await import('./commands/doctor.js')).doctor(directory(), flags)));

  command('lsp', 'serve .rave files to an editor, over standard input and output')
    .option('--stdio', 'accepted, because some editors pass it')
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async () => (await import('../lsp/server.js')).serveLanguage());

  const completion = command('completion', 'print a completion script', 'In ~/.bashrc: eval "$(rave completion bash)"')
    .addArgument(new Argument('[shell]', 'the shell to complete in').choices(['bash', 'zsh']))
    .addOption(new Option('--names <command>').hideHelp())
    .action(async (shell: string | undefined, { names }: { names?: string }): Promise<void> => {
      const { printNames, printScript } = await import('./commands/completion.js');
      return finish(
        names
          ? printNames(place(), names)
          : printScript(program, shell ?? completion.error('error: name a shell: bash or zsh')),
      );
    });

  return program.addHelpText(
    'after',
    "\nWith gen's options and no command, as in 'rave -crelease -tMyApp', it means gen.\n'raved start' runs the daemon.",
  );
}

/** Existing configure scripts call `rave -crelease -tMyApp`, with no subcommand. */
function meansGen(args: readonly string[]): boolean {
  const [first, ...rest] = args;
  if (first?.startsWith('-C')) return meansGen(rest.slice(first === '-C' ? 1 : 0));
  if (first === undefined || ['-h', '--help', '-V', '--version'].includes(first)) return false;
  return first.startsWith('-') || (/[./]/.test(first) && (first.endsWith('.rave') || fs.existsSync(first)));
}

export function main(args: readonly string[]): Promise<never> {
  const isGen = meansGen(args);
  return runProgram(describeCommands(args, isGen), isGen ? ['gen', ...args] : args.length === 0 ? ['--help'] : args);
}
