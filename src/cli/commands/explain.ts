/** `rave explain`. */

import path from 'node:path';
import { quote } from '../../base/shell.js';
import { UserError } from '../../base/user-error.js';
import { ENVIRONMENT_FLAGS, variableFor } from '../../graph/environment-flags.js';
import type { Session } from '../../ipc/client.js';
import type { TestAdditions, VariableHistory } from '../../ipc/protocol.js';
import { RpcError } from '../../ipc/rpc-error.js';
import { statOf } from '../../system/disk-input.js';
import { withCurrentGraph } from '../connection/session.js';
import type { Place } from '../place.js';
import { colorsFor, print, printJson } from '../terminal/output.js';

const { bold, dim } = colorsFor(process.stdout);

function printList(title: string, items: readonly string[]): void {
  if (items.length > 0) print(`  ${dim(`${title}:`.padEnd(13))}${items.join(`\n${' '.repeat(15)}`)}`);
}

function printVariable({ name, value, files, lines }: VariableHistory, showsProbes: boolean): void {
  print(`${bold(name)} = ${value}`);
  const width = Math.max(0, ...lines.slice(0, 1000).map(({ file, line }) => `${file}:${line}`.length));
  for (const { file, line, command, variable, value: piece, isChosen, probe } of lines) {
    print(
      `  ${dim(`${file}:${line}`.padEnd(width))}  ${command} ${variable} ${piece}${isChosen ? dim('  (chosen with -D)') : ''}`,
    );
    if (!probe || !showsProbes) continue;
    printList('command', [probe.command]);
    printList('program', probe.source ? probe.source.trimEnd().split('\n') : []);
    printList('output', (probe.output || 'none').split('\n'));
  }
  const flag = ENVIRONMENT_FLAGS.find((each) => variableFor(each) === name);
  if (lines.length === 0) print(dim(flag ? `  ${flag} in the environment of 'rave gen'` : '  built in'));
  printList('depends on', files);
}

function testLines(added: TestAdditions | null): string[] {
  if (!added) return [];
  const { requires, sources, includes, packages, libraries, frameworks } = added;
  const lines = { require: requires, sources, include: includes, package: packages, libraries, frameworks };
  return Object.entries(lines).flatMap(([command, words]) => words.map((word) => `${command} ${word}`));
}

async function explainTarget(
  session: Session,
  name: string,
  variable: string | undefined,
  json: boolean,
): Promise<void> {
  const explanations = await session.call('explain', { name, variable });
  if (json) return printJson(explanations);
  const target = await session.call('target', { name });
  print(`${bold(target.name)}, defined at ${target.definedAt.file}:${target.definedAt.line}`);
  if (variable === undefined) {
    printList('product', target.product === null ? [] : [target.product]);
    printList('requires', target.requires);
    printList('headers of', target.requiresHeaders);
    printList('embeds', target.embeds);
    printList('sources', target.sources);
    printList(
      'own flags',
      target.sourceFlags.flatMap(({ files, flags }) => files.map((file) => `${file}  ${flags}`)),
    );
    printList('symbols', target.symbols);
    printList('exports', target.headers);
    printList('resources', target.resources);
    printList('tests', target.tests);
    printList('for tests', testLines(target.forTests));
    printList('includes', target.includes);
    printList('packages', target.packages);
    printList(
      'dependency',
      target.dependencies.map(
        ({ name, source, prefix }) => `${name} from ${source}, ${prefix ? `in ${prefix}` : 'not built yet'}`,
      ),
    );
    printList('generates', target.generated);
    printList('installs', target.installed);
  }
  for (const { arch, variables, forTests = [] } of explanations) {
    if (explanations.length > 1) print(`\n${bold(`arch ${arch}`)}`);
    for (const history of [...variables, ...forTests.map((each) => ({ ...each, name: `${each.name} for tests` }))]) {
      print('');
      printVariable(history, variable !== undefined);
    }
  }
}

async function explainFile(session: Session, file: string, config: string | undefined, json: boolean): Promise<void> {
  const owners = await session.call('owners', { file, config });
  const command = await session.call('compileCommand', { file, config });
  if (json) return printJson({ ...owners, command });
  print(bold(owners.file));
  printList('owned by', owners.owners.length > 0 ? owners.owners : ['no target']);
  printList('included by', owners.includedBy);
  printList(
    command?.file === path.resolve(command?.directory ?? '', owners.file) ? 'command' : 'compiled as',
    command ? [command.arguments.map(quote).join(' ')] : [],
  );
  printList('rebuilds', owners.affects.length > 0 ? owners.affects : ['nothing']);
}

export function explain(
  place: Place,
  subject: string,
  variable: string | undefined,
  { json = false, config }: { json?: boolean; config?: string },
): Promise<number> {
  return withCurrentGraph(place, async (session) => {
    const file = [place.here, place.root]
      .map((base) => path.resolve(base, subject))
      .find((each) => statOf(each)?.isFile());
    try {
      await explainTarget(
        session,
        config === undefined || subject.includes('/') ? subject : `${subject}/${config}`,
        variable,
        json,
      );
    } catch (error) {
      if (!(error instanceof RpcError) || variable !== undefined) throw error;
      if (file === undefined) throw new UserError(`no such file, and ${error.message}`);
      await explainFile(session, file, config, json);
    }
  });
}
