/** All that an edge's steps depend on and do not declare: tools, named files, the environment and search paths. */

import fs from 'node:fs';
import { digest } from '../../base/digest.js';
import type { Environment } from '../../base/environment.js';
import { baseName, isWithin } from '../../base/paths.js';
import { quote, splitWords } from '../../base/shell.js';
import type { Edge } from '../../emit/edges.js';
import { commandOf, type Mentions, mentionsAmong, mentionsIn, variablesIn } from '../../emit/mentions.js';
import { headOf } from '../../system/files.js';
import { findProgram } from '../../system/programs.js';
import type { Disk } from '../records/disk.js';
import type { Search, Toolchain } from '../records/entries.js';
import type { Fact } from '../records/facts.js';
import type { Job } from '../records/jobs.js';
import type { Ledger } from '../records/ledger.js';
import { headerSearch, languageNameOf, librarySearch, valuesOf, variablesOf } from './search-paths.js';
import { askCompiler, askXcrun, questionFor } from './toolchain.js';

/** What the command's words say, before any tool is asked. */
interface Said {
  readonly facts: Set<Fact>;
  /** The files that it plainly only writes. */
  readonly written: Set<string>;
  /** With response files read, and `-Wl,` lists taken apart. */
  readonly words: readonly string[];
}

export interface Surrounding extends Said {
  readonly search: Search | undefined;
}

export const NO_SURROUNDING: Surrounding = { facts: new Set(), written: new Set(), words: [], search: undefined };

const LONGEST_RESPONSE_CHAIN = 20;
const LONGEST_WRAPPER = 1 << 15;

/** It remembers what it finds, so make a new one for each look at the facts. */
export class Surroundings {
  private readonly said = new Map<string, Said>();
  private readonly known = new Map<Edge, Surrounding>();
  private readonly toolchains = new Map<string, Toolchain>();

  constructor(
    private readonly ledger: Ledger,
    private readonly disk: Disk,
    private readonly signal: AbortSignal,
  ) {}

  /** What can be known without asking any tool. */
  mentioned(edge: Job['edge']): Said {
    const key = `${edge.kind === 'compile' ? languageNameOf(edge) : edge.kind} ${commandOf(edge)}`;
    let said = this.said.get(key);
    if (!said) this.said.set(key, (said = this.read(edge)));
    return said;
  }

  filesOfTest(command: string): Set<Fact> {
    const said = { facts: new Set<Fact>(), written: new Set<string>() };
    const mentions = mentionsIn(command);
    this.addFiles(said, mentions);
    for (const name of mentions.programs) if (name.includes('/')) this.addTool(said.facts, name);
    return said.facts;
  }

  /** Undefined where a tool had to be asked, and the build was cancelled. */
  async of(edge: Job['edge']): Promise<Surrounding | undefined> {
    const known = this.known.get(edge);
    if (known) return known;
    const { ledger, disk } = this;
    const { facts: mentioned, written, words } = this.mentioned(edge);
    const facts = new Set(mentioned);
    for (const fact of mentioned) {
      if (fact.kind !== 'xcrun') continue;
      if (fact.value === undefined) await askXcrunAgain(ledger, [fact], this.signal);
      if (fact.value === undefined) return undefined;
      const isSdk = fact.name.endsWith('--show-sdk-path');
      const files = isSdk ? ['json', 'plist'].map((form) => `${fact.value}/SDKSettings.${form}`) : [fact.value];
      for (const file of fact.value ? files : []) this.addTool(facts, file);
    }
    let search: Search | undefined;
    if (edge.kind !== 'step') {
      const toolchain = await this.toolchain(questionFor(edge, words), facts);
      if (!toolchain) return undefined;
      for (const { fact } of toolchain.reads) facts.add(fact);
      const { env } = ledger.facts;
      search = ledger.shared(
        edge.kind === 'link'
          ? librarySearch(words, env, toolchain.directories, disk.resolve)
          : headerSearch(edge, words, env, toolchain.directories, disk.resolve),
      );
    }
    const surrounding = { facts, written, words, search };
    this.known.set(edge, surrounding);
    return surrounding;
  }

  private async toolchain(question: string, mentioned: ReadonlySet<Fact>): Promise<Toolchain | undefined> {
    const { facts, toolchains, root, builddir } = this.ledger;
    const tools = [...mentioned].filter(({ kind }) => kind !== 'capture' && kind !== 'named');
    const key = digest(question + tools.map((fact) => facts.afresh(fact)).join('\0'));
    let toolchain = this.toolchains.get(key) ?? toolchains.get(key);
    if (!toolchain || toolchain.reads.some(({ fact, value }) => facts.afresh(fact) !== value)) {
      const answer = this.signal.aborted
        ? undefined
        : await askCompiler(question, { root, builddir, env: facts.env, signal: this.signal });
      if (!answer || this.signal.aborted) return undefined;
      const reads = new Set<Fact>();
      for (const program of answer.programs) {
        this.addProgram(reads, program);
        // clang gives the whole path of what it found on PATH, where another can come first.
        const name = baseName(program);
        if (findProgram(name, facts.env.PATH, root) === program) this.addProgram(reads, name);
      }
      toolchain = { ...answer, reads: [...reads].map((fact) => fact.reading(facts.afresh(fact))) };
      toolchains.set(key, toolchain);
    }
    this.toolchains.set(key, toolchain);
    return toolchain;
  }

  private read(edge: Job['edge']): Said {
    const table = this.ledger.facts;
    const command = commandOf(edge);
    const facts = new Set<Fact>();
    const said = { facts, written: new Set<string>() };
    const expanded = edge.kind === 'step' ? command : withValues(command, table.env);
    const mentions = mentionsIn(expanded);
    // Files come first, since a program that the command also names as a file may be one that it writes.
    const addFiles = (each: Mentions): void => this.addFiles(said, each, edge.kind !== 'step');
    addFiles(mentions);
    const runsTools = mentions.xcrun.length > 0 || mentions.programs.has('bash');
    for (const name of edge.kind !== 'step' ? variablesOf(edge) : runsTools ? variablesOf('script') : [])
      facts.add(table.get('variable', name));
    for (const name of variablesIn(command)) facts.add(table.get('variable', name));
    for (const program of mentions.programs) this.addProgram(facts, program, edge.kind !== 'step');
    for (const { tool, sdk } of mentions.xcrun) {
      const inSdk = sdk === undefined ? '' : `--sdk ${quote(sdk)} `;
      facts.add(table.get('xcrun', `${inSdk}--find ${quote(tool)}`));
      if (edge.kind !== 'step') facts.add(table.get('xcrun', `${inSdk}--show-sdk-path`));
    }
    for (const [capture, output] of table.captures) {
      // Quoting may have changed the rest of it.
      const pieces = output.match(/\w+/g)?.slice(0, 20) ?? [];
      const text = edge.kind === 'step' ? command + (edge.data?.content ?? '') : command;
      if (pieces.every((piece) => text.includes(piece))) facts.add(table.get('capture', capture));
    }
    const expand = (words: readonly string[], depth: number): string[] =>
      words.flatMap((word) => {
        if (/^-W[alp],/.test(word)) return expand(word.split(',').slice(1), depth);
        const file = word.startsWith('@') && depth < LONGEST_RESPONSE_CHAIN && this.disk.resolve(word.slice(1));
        if (!file || !this.disk.isFile(file)) return word === '-Xlinker' ? [] : word;
        const inner = splitWords(fs.readFileSync(file, 'utf8').replace(/\r/g, ' '));
        addFiles(mentionsAmong(inner));
        return expand(inner, depth + 1);
      });
    const words = edge.kind === 'step' ? [] : expand(splitWords(expanded), 0);
    for (const prefix of valuesOf(words, /^-B/))
      for (const tool of ['as', 'ld']) this.addTool(facts, `${prefix}/${tool}`);
    return { ...said, words };
  }

  /** A script that stands for a compiler is known by its text, and by the programs and variables that it names. */
  private addProgram(facts: Set<Fact>, name: string, isCompiler = false, depth = 0): void {
    const { ledger, disk } = this;
    const fact = name.includes('/') ? undefined : ledger.facts.get('program', name);
    if (fact) facts.add(fact);
    for (const file of fact ? ledger.facts.afresh(fact).split('\n') : [name]) {
      if (!file || !this.addTool(facts, file) || depth > 2 || !disk.isFile(disk.resolve(file))) continue;
      const interpreter = /^#!(.+)/.exec(headOf(disk.resolve(file), 256))?.[1] ?? '';
      const isShell = isCompiler && /sh\b/.test(interpreter);
      const script = isShell ? headOf(disk.resolve(file), LONGEST_WRAPPER).replace(/^\s*#.*/gm, '') : '';
      for (const each of variablesIn(script)) if (each !== 'PATH') facts.add(ledger.facts.get('variable', each));
      for (const program of mentionsIn(`${interpreter}\n${script}`).programs)
        this.addProgram(facts, program, false, depth + 1);
    }
  }

  /** One that is built is declared. Returns whether it counts. */
  private addTool(facts: Set<Fact>, word: string): boolean {
    const file = this.disk.resolve(word);
    if (isWithin(this.ledger.builddir, file)) return false;
    const named = this.ledger.facts.table('named').get(file);
    if (!named || !facts.has(named)) facts.add(this.ledger.facts.get('file', file));
    return true;
  }

  /** Rave's own commands name all kinds of built files, so those count only among a compiler's or a linker's flags. */
  private addFiles({ facts, written }: Omit<Said, 'words'>, { files }: Mentions, takesBuilt = false): void {
    for (const [word, role] of files) {
      const file = this.disk.resolve(word);
      if (role === 'written') written.add(file);
      else if (takesBuilt || !isWithin(this.ledger.builddir, file))
        facts.add(this.ledger.facts.get(role === 'read' ? 'file' : 'named', file));
    }
  }
}

/** With `$NAME` and `${NAME:-DEFAULT}` filled in, so that the files and directories in flags are known. */
function withValues(command: string, env: Environment): string {
  return command.replace(
    /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?::?-([^{}]*))?\})/g,
    (all, bare?: string, braced?: string, usual?: string) => env[bare ?? braced ?? ''] || (usual ?? all),
  );
}

export async function askXcrunAgain(ledger: Ledger, questions: Iterable<Fact>, signal: AbortSignal): Promise<void> {
  const { root, builddir, facts } = ledger;
  const ask = async (fact: Fact): Promise<void> => {
    const answer = signal.aborted ? '' : await askXcrun(fact.name, { root, builddir, env: facts.env, signal });
    if (!signal.aborted) facts.set(fact, answer);
  };
  await Promise.all([...questions].map(ask));
}
