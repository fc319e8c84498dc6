/** CTest's tests as `test` lines, and the files that they expect in the build tree. */

import { addTo, unique } from '../../base/lists.js';
import { baseName, directoryName, isWithin } from '../../base/paths.js';
import { line } from '../lines.js';
import type { Draft } from './draft.js';
import { fileWords } from './file-words.js';
import type { Generated } from './generated.js';
import type { Links } from './links.js';
import { BUILD_DIR, pathWord } from './paths.js';
import type { CTest } from './run.js';
import { runsCMake, shellText, withoutCMake } from './shell-text.js';
import type { Target } from './targets.js';
import type { Templates } from './templates.js';
import { itemsOf } from './trace.js';
import { mention, shellWord, word } from './words.js';

const NOT_KEPT = [
  'DEPENDS',
  'FIXTURES_REQUIRED',
  'RUN_SERIAL',
  'RESOURCE_LOCK',
  'SKIP_REGULAR_EXPRESSION',
  'ENVIRONMENT_MODIFICATION',
];

function valuesOf({ properties = [] }: CTest, name: string): string[] {
  const value = properties.find((each) => each.name === name)?.value;
  return [value ?? []]
    .flat()
    .flatMap((each) => (typeof each === 'object' || each === false ? [] : `${each as string}`));
}

/** The command, with the verdict that CTest would give as its exit code. */
function judged(command: string, test: CTest): string {
  const [passes, fails] = ['PASS', 'FAIL'].map((kind) => valuesOf(test, `${kind}_REGULAR_EXPRESSION`).join('|'));
  const [skipCode] = valuesOf(test, 'SKIP_RETURN_CODE');
  const mustFail = valuesOf(test, 'WILL_FAIL').length > 0;
  const matches = (pattern: string): string => {
    const text = pattern.replace(/['\\]/g, '\\$&').replace(/\n/g, '\\n').replace(/\r/g, '\\r').replace(/\t/g, '\\t');
    // Kept in a variable, it needs no escapes but the shell's.
    return `re=${text === pattern ? `'${text}'` : `$'${text}'`} && [[ $said =~ $re ]]`;
  };
  let script = skipCode ? `{ ${command} || [ $? = ${skipCode} ]; }` : command;
  if (passes || fails) {
    // With a pattern to pass by, the exit code does not count. The last word keeps the output's final newline.
    const run = `said=$(${script} 2>&1${passes ? ';' : ' &&'} echo .) && said=\${said%.} && echo "$said"`;
    script = `{ ${[run, passes && matches(passes), fails && `! { ${matches(fails)}; }`].filter(Boolean).join(' && ')}; }`;
  }
  return mustFail ? `! ${script}` : script;
}

export class Tests {
  /** Those that run a script which names no product. */
  private scripted: Target | undefined;
  private readonly owners = new Set<Target>();
  private readonly timeouts = new Map<Target, number[]>();
  /** Generated files that commands name. */
  private readonly named = new Set<string>();

  constructor(
    private readonly draft: Draft,
    private readonly links: Links,
    private readonly generated: Generated,
    private readonly templates: Templates,
  ) {}

  write(): void {
    const { report, remarks, trace } = this.draft;
    // A framework lists its cases only once it is built, and here they run as one test.
    const discovered = trace
      .own('gtest_discover_tests', 'catch_discover_tests', 'doctest_discover_tests')
      .flatMap(({ args }): CTest[] => {
        const [name = '', ...rest] = itemsOf(args);
        const { artifact } = this.draft.find(name) ?? {};
        const given = rest.includes('WORKING_DIRECTORY') ? rest[rest.indexOf('WORKING_DIRECTORY') + 1] : undefined;
        const properties = [{ name: 'WORKING_DIRECTORY', value: given ?? directoryName(artifact ?? '') }];
        return artifact ? [{ name, command: [artifact], properties }] : [];
      });
    for (const test of [...report.tests.filter(({ name }) => !/_NOT_BUILT(?:-\w+)?$/.test(name)), ...discovered]) {
      const words = withoutCMake((test.command ?? []).map((text) => ({ text, isBare: false })));
      const isScript = words.some(({ text }) => text === '-P');
      if (valuesOf(test, 'DISABLED').length > 0) remarks.about(test.name, 'Test left out, as it is disabled');
      else if (words.length === 0) remarks.about(test.name, 'Test left out, as its program was not found');
      else if (runsCMake(words) && !isScript) remarks.about(test.name, 'Test left out, as it tests the CMake build');
      else this.writeTest(test, words);
    }
    this.writeData();
  }

  private writeTest(test: CTest, words: ReturnType<typeof withoutCMake>): void {
    const { draft, links, generated } = this;
    const { paths, remarks, report } = draft;
    const settings = valuesOf(test, 'ENVIRONMENT');
    const [cwd = report.folders.build] = valuesOf(test, 'WORKING_DIRECTORY');
    const files: string[] = [];
    for (const text of [...words.map((each) => each.text), ...settings])
      paths.portable(text, (file) => void files.push(file));
    const products = unique(files.flatMap((file) => links.productAt(file) ?? []));
    const owner = products.find(({ type }) => type === 'EXECUTABLE') ?? products[0] ?? this.scriptedTarget();
    this.owners.add(owner);
    for (const file of files) if (generated.has(file)) this.named.add(file);

    const change = (text: string): string =>
      paths.portable(text, (file) => {
        const product = links.productAt(file);
        return product && mention(product === owner && owner.type === 'EXECUTABLE' ? 'executable' : `@${product.name}`);
      });
    const isMissing = (folder: string): boolean =>
      report.buildDirectories.includes(folder) &&
      !isWithin(folder, owner.artifact ?? '') &&
      !(owner === this.scripted && draft.targets.some(({ artifact }) => isWithin(folder, artifact ?? '')));
    const missing = unique([cwd, ...files]).filter(isMissing);
    const plugIns = (owner.model.debug?.dependencies ?? [])
      .flatMap(({ id }) => draft.find(id) ?? [])
      .filter(({ type }) => type === 'MODULE_LIBRARY');
    const waitsFor =
      owner === this.scripted
        ? owner.lines.product.slice(0, 1).map(() => 'programs')
        : plugIns.map(({ name }) => `@${name}`);
    const assignments = settings.map((each) => change(each).replace(/(?<=^\w+=)[^]*/, shellWord));
    const script = [
      waitsFor.length > 0 && `: ${waitsFor.map(mention).join(' ')}`,
      missing.length > 0 && `mkdir -p ${missing.map((each) => shellWord(change(each))).join(' ')}`,
      paths.inSource(cwd) !== '.' &&
        `cd ${shellWord(paths.inSource(cwd) ?? (cwd === report.folders.build ? BUILD_DIR : change(cwd)))}`,
      judged([...assignments, shellText(words, change)].join(' '), test),
    ];
    let name = word(test.name.replace(/[/=\p{Cc}]/gu, '_'));
    while (owner.lines.tests.some((each) => each.startsWith(`test ${name} `))) name += '_';
    owner.lines.tests.push(`test ${name} ${word(script.filter(Boolean).join(' && '))}`);

    if (runsCMake(words)) remarks.about(test.name, 'Test that still needs cmake, to run a script');
    for (const property of NOT_KEPT)
      if (valuesOf(test, property).length > 0) remarks.about(test.name, `Test without its ${property}`);
    const [timeout] = valuesOf(test, 'TIMEOUT');
    if (timeout) addTo(this.timeouts, owner, Number(timeout));
  }

  /** CTest takes it that all is built. A test in Rave waits only for what it mentions. */
  private scriptedTarget(): Target {
    if (this.scripted) return this.scripted;
    const { targets } = this.draft;
    const products = targets.filter(({ type }) => /^(?:EXECUTABLE|SHARED|MODULE)/.test(type));
    this.scripted = this.draft.addTarget('tests', 'scripted_tests');
    const names = products.map(({ name }) => `\${@${name}}`);
    if (names.length > 0)
      this.scripted.lines.product.push(...line('define programs ":', names.with(-1, `${names.at(-1)}"`)));
    return this.scripted;
  }

  private writeData(): void {
    const { draft, templates, generated } = this;
    const { paths, report, survey } = draft;
    for (const [owner, seconds] of this.timeouts)
      if (seconds.length === owner.lines.tests.length)
        owner.lines.tests.push(`set RAVE_TEST_TIMEOUT ${Math.max(...seconds)}`);

    // Only a program gathers resources.
    const programs = draft.targets.filter(({ type }) => type === 'EXECUTABLE');
    const users = programs.filter((each) => this.owners.has(each) || (this.scripted && each === programs.at(-1)));
    const copies = new Map<string, string[]>();
    const made: string[] = [];
    let data: Target | undefined;
    const holder = (): Target => (data ??= draft.addTarget('test_data'));
    for (const file of users.length > 0 ? unique([...report.written.keys(), ...this.named]) : []) {
      const folder = paths.inBuild(directoryName(file));
      const original = templates.originalOf(file);
      if (folder === undefined || (generated.isMade(file) && !this.named.has(file))) continue;
      if (original !== undefined && baseName(original) === baseName(file)) addTo(copies, folder, original);
      else if (this.named.has(file) || original !== undefined) {
        const output = generated.outputFor(file);
        if (output) holder().requiresHeaders.add(output.owner);
        if (output) made.push(`copy ${pathWord(output.name)} ${word(folder)}`);
      }
    }
    const lines = [
      ...[...copies].flatMap(([folder, files]) => line('copy', [...fileWords(files, survey), word(folder)])),
      ...made,
    ];
    if (lines.length === 0) return;
    holder().lines.product.push(...lines);
    for (const user of users) user.requires.add(holder());
  }
}
