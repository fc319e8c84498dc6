/** CTest's tests as `test` lines. */

import path from 'node:path';
import { addTo, unique } from '../../base/lists.js';
import { directoryName, isWithin } from '../../base/paths.js';
import { HOST } from '../../emit/platform.js';
import { line } from '../lines.js';
import { environmentCommands, JUDGE, sequences, valuesOf, verdictOptions } from './ctest.js';
import type { Draft } from './draft.js';
import type { Links } from './links.js';
import { SOURCE_DIR } from './paths.js';
import type { CTest } from './run.js';
import { pathIn, runsCMake, shellText, withoutCMake, type Word } from './shell-text.js';
import type { Target } from './targets.js';
import type { TestNeeds } from './test-needs.js';
import { itemsOf } from './trace.js';
import { doubleQuoted, mention, shellWord, word } from './words.js';

/** With more tests than this in a sequence, its name does not list them. */
const MOST_NAMED = 3;

function wordsOf({ command = [] }: CTest): readonly Word[] {
  return withoutCMake(command.map((text) => ({ text, isBare: false })));
}

export class Tests {
  /** Those that run a script which names no product. */
  private scripted: Target | undefined;
  private readonly timeouts = new Map<Target, number[]>();
  private readonly names = new Map<Target, string[]>();
  /** Tests that must not run at the same time as each other. */
  private readonly rivals = new Set<CTest>();

  constructor(
    private readonly draft: Draft,
    private readonly links: Links,
    private readonly needs: TestNeeds,
  ) {}

  write(): void {
    const { report, remarks, targets } = this.draft;
    const all = [...report.tests.filter(({ name }) => !/_NOT_BUILT(?:-\w+)?$/.test(name)), ...this.discovered()];
    const tests = all.filter((test) => {
      const words = wordsOf(test);
      if (valuesOf(test, 'DISABLED').length > 0) remarks.about(test.name, 'Test left out, as it is disabled');
      else if (words.length === 0) remarks.about(test.name, 'Test left out, as its program was not found');
      else if (!runsCMake(words) || words.some(({ text }) => text === '-P' || text === '-E')) return true;
      else remarks.about(test.name, 'Test left out, as it tests the CMake build');
      return false;
    });
    this.findRivals(tests);
    for (const sequence of sequences(tests)) this.writeLine(sequence);
    for (const [owner, seconds] of this.timeouts)
      if (seconds.every(Boolean)) owner.lines.tests.push(`set RAVE_TEST_TIMEOUT ${Math.max(...seconds)}`);

    // Only a program gathers resources.
    const programs = targets.filter(({ type }) => type === 'EXECUTABLE');
    this.needs.write(programs.filter((each) => this.names.has(each) || (this.scripted && each === programs.at(-1))));
  }

  /** A framework lists its cases only once it is built, and here they run as one test. */
  private discovered(): CTest[] {
    const calls = this.draft.trace.own('gtest_discover_tests', 'catch_discover_tests', 'doctest_discover_tests');
    return calls.flatMap(({ args }) => {
      const [name = '', ...rest] = itemsOf(args);
      const { artifact, model } = this.draft.find(name) ?? {};
      const given = rest.includes('WORKING_DIRECTORY') ? rest[rest.indexOf('WORKING_DIRECTORY') + 1] : undefined;
      const value = path.resolve(this.draft.report.folders.build, model?.debug?.paths.build ?? '', given ?? '');
      return artifact ? { name, command: [artifact], properties: [{ name: 'WORKING_DIRECTORY', value }] } : [];
    });
  }

  private directoryOf(test: CTest): string {
    return path.resolve(this.draft.report.folders.build, valuesOf(test, 'WORKING_DIRECTORY')[0] ?? '');
  }

  /** CTest runs one at a time unless told otherwise. One test that is built in two ways writes the same files. */
  private findRivals(tests: readonly CTest[]): void {
    const twins = new Map<string, CTest[]>();
    for (const test of tests) {
      const [program = '', ...args] = test.command ?? [];
      const sources = this.links.productAt(program)?.units.map(({ file }) => file) ?? [program];
      addTo(twins, JSON.stringify([this.directoryOf(test), unique(sources).sort(), args]), test);
      if (['RUN_SERIAL', 'RESOURCE_LOCK'].some((name) => valuesOf(test, name).length > 0)) this.rivals.add(test);
    }
    for (const same of twins.values())
      if (unique(same.map(({ command }) => command?.[0])).length > 1) for (const test of same) this.rivals.add(test);
  }

  /** All that its command and environment name. */
  private filesOf(test: CTest): string[] {
    const texts = wordsOf(test).map(({ text }) => text);
    const files: string[] = [];
    for (const text of [...texts, ...valuesOf(test, 'ENVIRONMENT'), ...valuesOf(test, 'ENVIRONMENT_MODIFICATION')])
      this.draft.paths.portable(text, (file) => void files.push(file));
    const relative = texts.flatMap((text) => [text, ...text.split(/[\s;]+/)]).map((text) => pathIn(text).rest);
    return unique([...files, ...relative.map((text) => path.resolve(this.directoryOf(test), text))]);
  }

  private writeLine(sequence: readonly CTest[]): void {
    const { draft, links } = this;
    const files = sequence.flatMap((test) => this.filesOf(test));
    const products = unique(files.flatMap((file) => links.productAt(file) ?? []));
    const owner = products.find(({ type }) => type === 'EXECUTABLE') ?? products[0] ?? this.scriptedTarget();
    const scripts = sequence.map((test) => this.scriptOf(test, owner));

    // A test in Rave waits only for what it mentions.
    const before = (owner.model.debug?.dependencies ?? []).flatMap(({ id }) => draft.find(id) ?? []);
    const others = unique([...products, ...before.filter((each) => each.isLoadable()), ...this.needs.note(files)]);
    const isBuilt = (other: Target): boolean =>
      scripts.some((script) => script.includes(this.mentionOf(other, owner))) ||
      (other !== owner && owner.reached().has(other));
    const waitsFor =
      owner === this.scripted
        ? owner.lines.product.slice(0, 1).map(() => mention('programs'))
        : others.filter((other) => !isBuilt(other)).map((other) => this.mentionOf(other, owner));
    const steps = [
      ...(waitsFor.length > 0 ? [`: ${waitsFor.join(' ')}`] : []),
      ...scripts.map((script) => (scripts.length > 1 ? `(${script})` : script)),
    ];

    const all = sequence.map((test) => test.name.replace(/[/=\p{Cc}]/gu, '_'));
    let name = all.length > MOST_NAMED ? `${all[0]}+${all.length - 1}-more` : all.join('+');
    while (this.names.get(owner)?.includes(name)) name += '_';
    addTo(this.names, owner, name);
    const command = scripts.length > 1 ? doubleQuoted(steps.join(' &&\n')) : word(steps.join(' && '));
    owner.lines.tests.push(...`test ${word(name)} ${command}`.replaceAll('\n', ' \\\n\t').split('\n'));
    for (const test of scripts.length > 1 ? sequence : [])
      draft.remarks.about(test.name, 'Tests that wait for each other, and so are joined');
    // Its limit would count the wait for the others.
    const limits = sequence.map((test) => (this.rivals.has(test) ? NaN : Number(valuesOf(test, 'TIMEOUT')[0])));
    addTo(
      this.timeouts,
      owner,
      limits.reduce((sum, each) => sum + each),
    );
  }

  private mentionOf(product: Target, owner: Target): string {
    return mention(product === owner && owner.type === 'EXECUTABLE' ? 'executable' : `@${product.name}`);
  }

  private scriptOf(test: CTest, owner: Target): string {
    const { draft, links } = this;
    const { paths, remarks, report } = draft;
    const words = wordsOf(test);
    const cwd = this.directoryOf(test);
    const change = (text: string): string =>
      paths.portable(text, (file) => {
        const product = links.productAt(file);
        return product && this.mentionOf(product, owner);
      });
    const present = (owner === this.scripted ? draft.targets : [owner]).flatMap(({ artifact }) => artifact ?? []);
    const missing = unique([cwd, ...this.filesOf(test)]).filter(
      (folder) =>
        report.buildDirectories.includes(folder) && !present.some((file) => isWithin(folder, directoryName(file))),
    );
    if (runsCMake(words)) remarks.about(test.name, 'Test that still needs cmake, to run a script');
    const isRival = this.rivals.has(test);
    if (isRival && HOST !== 'linux') remarks.about(test.name, "Tests that may need 'rave test -j1'");
    const options = verdictOptions(test);
    const command = [
      valuesOf(test, 'WILL_FAIL').length > 0 && '!',
      isRival && HOST === 'linux' && `flock ${mention('builddir')}`,
      options.length > 0 && `${mention(SOURCE_DIR)}/${draft.keep('judge', Buffer.from(JUDGE))}`,
      ...options,
      shellText(words, change),
    ];
    const script = [
      missing.length > 0 && `mkdir -p ${missing.map((each) => shellWord(change(each))).join(' ')}`,
      paths.inCheckout(cwd) !== '.' && `cd ${shellWord(paths.inCheckout(cwd) ?? change(cwd))}`,
      ...environmentCommands(test, change),
      command.filter(Boolean).join(' '),
    ];
    return script.filter(Boolean).join(' && ');
  }

  /** CTest takes it that all is built. */
  private scriptedTarget(): Target {
    if (this.scripted) return this.scripted;
    const names = this.draft.targets.filter((each) => each.isLoadable()).map(({ name }) => `\${@${name}}`);
    this.scripted = this.draft.addTarget('tests', 'scripted_tests');
    if (names.length > 0)
      this.scripted.lines.product.push(...line('define programs ":', names.with(-1, `${names.at(-1)}"`)));
    return this.scripted;
  }
}
