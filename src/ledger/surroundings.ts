/** All that an edge's steps depend on and do not declare: tools, named files, the environment and search paths. */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import { isWithin } from '../base/paths.js';
import { quote, splitWords } from '../base/shell.js';
import type { Edge } from '../emit/edges.js';
import { commandOf, type Mentions, mentionsAmong, mentionsIn } from '../emit/mentions.js';
import { headOf } from '../system/files.js';
import type { Disk } from './disk.js';
import type { Search, Toolchain } from './entries.js';
import type { Fact } from './facts.js';
import type { Job } from './jobs.js';
import type { Ledger } from './ledger.js';
import { headerSearch, languageNameOf, librarySearch, valuesOf, variablesOf } from './search-paths.js';
import { askCompiler, askXcrun, questionFor } from './toolchain.js';

export interface Surrounding {
  readonly facts: readonly Fact[];
  readonly search: Search | undefined;
}

/** What the command's words say, before any tool is asked. */
interface Said {
  readonly facts: Set<Fact>;
  /** With response files read, and `-Wl,` lists taken apart. */
  readonly words: readonly string[];
}

const LONGEST_RESPONSE_CHAIN = 20;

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

  /** Its scripts are marked as read, so that a save during the test is never taken for the test's own write. */
  filesOfTest(command: string): Set<Fact> {
    const facts = new Set<Fact>();
    const { files, programs } = mentionsIn(command);
    for (const [word, role] of files) if (role !== 'written') this.addFile(facts, word, role !== 'unknown');
    for (const name of programs) if (name.includes('/')) this.addFile(facts, name, true);
    return facts;
  }

  /** Undefined where a tool had to be asked, and the build was cancelled. */
  async of(edge: Job['edge']): Promise<Surrounding | undefined> {
    const known = this.known.get(edge);
    if (known) return known;
    const { ledger, disk } = this;
    const { facts: mentioned, words } = this.mentioned(edge);
    const facts = new Set(mentioned);
    for (const fact of mentioned) {
      if (fact.kind !== 'xcrun') continue;
      if (fact.value === undefined) await askXcrunAgain(ledger, [fact], this.signal);
      if (fact.value === undefined) return undefined;
      const isSdk = fact.name.endsWith('--show-sdk-path');
      const files = isSdk ? ['json', 'plist'].map((form) => `${fact.value}/SDKSettings.${form}`) : [fact.value];
      for (const file of fact.value ? files : []) this.addFile(facts, file, true);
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
    const surrounding = { facts: [...facts], search };
    this.known.set(edge, surrounding);
    return surrounding;
  }

  private async toolchain(question: string, mentioned: ReadonlySet<Fact>): Promise<Toolchain | undefined> {
    const { facts, toolchains, root, builddir } = this.ledger;
    const tools = [...mentioned].filter(
      ({ kind, authorship }) => kind !== 'capture' && (kind !== 'named' || authorship?.isRead),
    );
    const key = digest(question + tools.map((fact) => facts.afresh(fact)).join('\0'));
    let toolchain = this.toolchains.get(key) ?? toolchains.get(key);
    if (!toolchain || toolchain.reads.some(({ fact, value }) => facts.afresh(fact) !== value)) {
      const answer = this.signal.aborted
        ? undefined
        : await askCompiler(question, { root, builddir, env: facts.env, signal: this.signal });
      if (!answer || this.signal.aborted) return undefined;
      const reads = new Set<Fact>();
      for (const program of answer.programs) this.addProgram(reads, program);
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
    const mentions = mentionsIn(command);
    const runsTools = mentions.xcrun.length > 0 || mentions.programs.has('bash');
    for (const name of edge.kind !== 'step' ? variablesOf(edge) : runsTools ? variablesOf('script') : [])
      facts.add(table.get('variable', name));
    for (const program of mentions.programs) this.addProgram(facts, program);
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
    const addFiles = ({ files }: Mentions): void =>
      files.forEach((role, word) => this.addFile(facts, word, role === 'read' || role === 'response'));
    const expand = (words: readonly string[], depth: number): string[] =>
      words.flatMap((word) => {
        if (/^-W[lp],/.test(word)) return expand(word.split(',').slice(1), depth);
        const file = word.startsWith('@') && depth < LONGEST_RESPONSE_CHAIN && this.disk.resolve(word.slice(1));
        if (!file || !this.disk.isFile(file)) return word === '-Xlinker' ? [] : word;
        const inner = splitWords(fs.readFileSync(file, 'utf8').replace(/\r/g, ' '));
        addFiles(mentionsAmong(inner));
        return expand(inner, depth + 1);
      });
    addFiles(mentions);
    const words = edge.kind === 'step' ? [] : expand(splitWords(command), 0);
    for (const prefix of valuesOf(words, /^-B/))
      for (const tool of ['as', 'ld']) this.addFile(facts, `${prefix}/${tool}`, true);
    return { facts, words };
  }

  private addProgram(facts: Set<Fact>, name: string, depth = 0): void {
    const fact = name.includes('/') ? undefined : this.ledger.facts.get('program', name);
    if (fact) facts.add(fact);
    for (const file of fact ? this.ledger.facts.afresh(fact).split('\n') : [name]) {
      if (!file || !this.addFile(facts, file, true) || depth > 2) continue;
      const interpreter = /^#!(.+)/.exec(
        this.disk.isFile(this.disk.resolve(file)) ? headOf(this.disk.resolve(file), 256) : '',
      );
      for (const program of interpreter?.[1] ? mentionsIn(interpreter[1]).programs : [])
        this.addProgram(facts, program, depth + 1);
    }
  }

  /** What is built is declared where it counts. Returns whether it was added. */
  private addFile(facts: Set<Fact>, word: string, isRead: boolean): boolean {
    const file = this.disk.resolve(word);
    if (isWithin(this.ledger.builddir, file)) return false;
    const fact = this.ledger.facts.get('named', file);
    if (isRead && !fact.authorship?.isRead) fact.authorship = { ...fact.authorship, isRead };
    facts.add(fact);
    return true;
  }
}

export async function askXcrunAgain(ledger: Ledger, questions: Iterable<Fact>, signal: AbortSignal): Promise<void> {
  const { root, builddir, facts } = ledger;
  const ask = async (fact: Fact): Promise<void> => {
    const answer = signal.aborted ? '' : await askXcrun(fact.name, { root, builddir, env: facts.env, signal });
    if (!signal.aborted) facts.set(fact, answer);
  };
  await Promise.all([...questions].map(ask));
}
