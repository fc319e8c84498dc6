/** The programs that a command runs and the files that it names, going by its words alone. */

import { baseName } from '../base/paths.js';
import { simpleCommands } from '../base/shell-commands.js';
import { commandLine } from '../base/shell.js';
import type { Edge } from './edges.js';
import { STEP_HELPER } from './installation.js';

/** What a word's place suggests. A `response` file holds more words. */
export type Role = 'read' | 'response' | 'written' | 'unknown';

export interface Mentions {
  readonly programs: Set<string>;
  /** For each call of `xcrun`: the tool, and the SDK if it names one. */
  readonly xcrun: { readonly tool: string; readonly sdk: string | undefined }[];
  /** Words that may be files, as they are written. */
  readonly files: Map<string, Role>;
}

const among = (names: string): RegExp => new RegExp(`^(?:${names.replaceAll(' ', '|')})$`);

const BEFORE_A_COMMAND = among('if then else elif do while until ! \\{ time exec command');
const BUILT_IN = among(
  'fi done esac \\} : true false exit return break continue export unset set umask shift wait trap',
);
const BUILT_IN_WITH_FILES = among('cd echo printf test \\[ \\[\\[ for case read eval \\. source');
const LAUNCHERS = among('env nice nohup xargs timeout stdbuf ccache sccache distcc icecc');
const SHELLS = among('sh bash dash zsh');
const INTERPRETERS = among('sh bash dash zsh \\. source python[\\d.]* perl ruby node lua[\\d.]* tclsh');
const WRITE_EVERY_OPERAND = among('tee touch truncate rm');
const WRITE_LAST_OPERAND = among('cp mv ln install');
const WRITE_FIRST_OPERAND = among('zip ar');
const BEFORE_WRITTEN = among(
  '-o of -MF -MJ --?[Mm]ap -dependency_info --dependency-file --(?:out|log)[\\w-]* -?c[zjJva]*f',
);
const BEFORE_READ = among('-T --(?:version-)?script --dynamic-list -\\w+_list -order_file -include -imacros -?-specs');
const ASSIGNMENT = /^\w+=/;

class Reader {
  readonly mentions: Mentions = { programs: new Set(), xcrun: [], files: new Map() };
  /** Which `cd` still holds takes a shell to tell, so words count from each. */
  private readonly directories: string[] = [];

  script(text: string): Mentions {
    for (const { words, reads, writes } of simpleCommands(text)) {
      this.command(words);
      for (const file of reads) this.file(file, 'read');
      for (const file of writes) this.file(file, 'written');
    }
    return this.mentions;
  }

  operands(words: readonly string[], roleAt: (index: number) => Role = () => 'unknown'): Mentions {
    const pieces = words.flatMap((word) =>
      word === '-Xlinker' ? [] : /^-W[lap],/.test(word) ? word.split(',').slice(1) : word,
    );
    const roleAfter = (option = ''): Role | undefined =>
      BEFORE_WRITTEN.test(option) ? 'written' : BEFORE_READ.test(option) ? 'read' : undefined;
    pieces.forEach((word, index) => {
      const [, option, value = ''] = /^(-*[\w-]+)=([^]*)/.exec(word) ?? /^(-T)([^]+)/.exec(word) ?? [];
      if (word.startsWith('@')) this.file(word.slice(1), 'response');
      else if (option !== undefined && !/^-[DU]/.test(option)) this.file(value, roleAfter(option) ?? 'unknown');
      else if (!word.startsWith('-')) this.file(word, roleAfter(pieces[index - 1]) ?? roleAt(index));
    });
    return this.mentions;
  }

  private command(words: readonly string[]): void {
    const start = words.findIndex((word) => !BEFORE_A_COMMAND.test(word) && !ASSIGNMENT.test(word));
    this.operands(words.slice(0, start < 0 ? undefined : start).filter((word) => ASSIGNMENT.test(word)));
    const [program, ...args] = start < 0 ? [] : words.slice(start);
    if (program === undefined || BUILT_IN.test(program)) return;
    // Rave's own helpers say what they read.
    if (program === STEP_HELPER[0] && args[0] === STEP_HELPER[1]) return;
    const name = baseName(program);
    if (!BUILT_IN_WITH_FILES.test(program) && isPlain(program))
      for (const each of program.includes('/') ? this.spellings(program) : [program]) this.mentions.programs.add(each);

    const first = args.findIndex((word) => !/^[-+]/.test(word));
    const script = SHELLS.test(name) ? args[args.findIndex((word) => /^-[a-z]*c$/.test(word)) + 1 || NaN] : undefined;
    if (script !== undefined) this.script(script);
    else if (LAUNCHERS.test(name)) this.launched(args);
    else if (name === 'xcrun') this.xcrun(args);
    else if (program === 'cd') this.directories.push(...args.slice(-1).filter(isPlain));
    else {
      this.operands(args, (index) => {
        if (index === first && INTERPRETERS.test(name)) return 'read';
        const isWritten =
          WRITE_EVERY_OPERAND.test(name) ||
          (WRITE_LAST_OPERAND.test(name) && index === args.length - 1) ||
          (WRITE_FIRST_OPERAND.test(name) && index === first);
        return isWritten ? 'written' : 'unknown';
      });
    }
  }

  private launched(args: readonly string[]): void {
    const start = args.findIndex((word) => !/^-|^[\d.]+[smh]?$|^\{\}$/.test(word));
    if (start >= 0) this.command(args.slice(start));
  }

  private xcrun(args: readonly string[]): void {
    const takesValue = (word = ''): boolean => /^--?(?:sdk|toolchain)$/.test(word);
    const at = args.findIndex((word, index) => !word.startsWith('-') && !takesValue(args[index - 1]));
    const sdk = args.slice(0, at).find((_word, index) => /^--?sdk$/.test(args[index - 1] ?? ''));
    if (args[at] !== undefined) this.mentions.xcrun.push({ tool: args[at], sdk });
    this.operands(args.slice(at + 1));
  }

  private file(word: string, role: Role): void {
    if (!isPlain(word) || /^\/(?:dev|proc|sys)\//.test(word)) return;
    const { files } = this.mentions;
    for (const file of this.spellings(word)) {
      if (role === 'written' || (files.get(file) ?? 'unknown') === 'unknown') files.set(file, role);
    }
  }

  private spellings(word: string): string[] {
    return word.startsWith('/') ? [word] : [word, ...this.directories.map((directory) => `${directory}/${word}`)];
  }
}

/** Something that a file could be called, with nothing left for the shell to expand. */
function isPlain(word: string): boolean {
  return word !== '' && word.length < 1024 && !/\$[\w{(]|[`\p{Cc}]/u.test(word);
}

export function mentionsIn(shellText: string): Mentions {
  return new Reader().script(shellText);
}

/** For the words of a response file. */
export function mentionsAmong(words: readonly string[]): Mentions {
  return new Reader().operands(words);
}

/** An edge's command, less the objects and sources that it declares. */
export function commandOf(edge: Edge): string {
  switch (edge.kind) {
    case 'compile':
      // Whatever the launcher is called, the compiler is a program too.
      return commandLine(edge.launcher && `${edge.launcher} ;`, edge.compiler, edge.flags);
    case 'link':
      return commandLine(edge.driver, edge.flags);
    case 'step':
      return edge.command;
    case 'alias':
      return '';
  }
}
