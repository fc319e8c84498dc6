/** The programs that a command runs and the files that it names, going by its words alone. */

import { unique } from '../base/lists.js';
import { baseName } from '../base/paths.js';
import { simpleCommands } from '../base/shell-commands.js';
import { commandLine } from '../base/shell.js';
import type { Edge } from './edges.js';
import { STEP_HELPER } from './installation.js';

/** What a command plainly does with a file. Anything less than plain, and more than one thing, is `unknown`. */
export type Role = 'read' | 'written' | 'unknown';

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
const LINKER_MAP = among('--?Map -map');
const BEFORE_READ = among('-T --(?:version-)?script --dynamic-list -\\w+_list -order_file -include -imacros -?-specs');
const ASSIGNMENT = /^\w+=/;

class Reader {
  readonly mentions: Mentions = { programs: new Set(), xcrun: [], files: new Map() };
  /** Which `cd` still holds takes a shell to tell, so words count from each. */
  private readonly directories: string[] = [];
  /** In a user's own command, any option may end in a file's name. */
  private isUsers = false;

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
    const isForLinker = words.some((word) => /^-Wl,|^-Xlinker$/.test(word));
    const roleAfter = (option = ''): Role | undefined =>
      isForLinker && LINKER_MAP.test(option) ? 'written' : BEFORE_READ.test(option) ? 'read' : undefined;
    pieces.forEach((word, index) => {
      const [, option, value = ''] = /^(-*[\w-]+)=([^]*)/.exec(word) ?? /^(-T)([^]+)/.exec(word) ?? [];
      if (word.startsWith('@')) this.file(word.slice(1), 'read');
      else if (option !== undefined && !/^-[DU]/.test(option)) this.file(value, roleAfter(option) ?? 'unknown');
      else if (!word.startsWith('-')) this.file(word, roleAfter(pieces[index - 1]) ?? roleAt(index));
      for (const tail of this.isUsers ? tailsOf(word) : [])
        if (tail !== value || /^-[DU]/.test(word)) this.file(tail, 'unknown');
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
    if (script !== undefined) {
      this.isUsers = true;
      this.script(script);
    } else if (LAUNCHERS.test(name)) this.launched(args);
    else if (name === 'xcrun') this.xcrun(args);
    else if (program === 'cd') this.directories.push(...args.slice(-1).filter(isPlain));
    else if (name === 'tee') this.operands(args, () => 'written');
    else this.operands(args, (index) => (index === first && INTERPRETERS.test(name) ? 'read' : 'unknown'));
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
    for (const file of this.spellings(word)) files.set(file, (files.get(file) ?? role) === role ? role : 'unknown');
  }

  private spellings(word: string): string[] {
    return word.startsWith('/') ? [word] : [word, ...this.directories.map((directory) => `${directory}/${word}`)];
  }
}

/** What may be a file in `-fFILE`, `-DIN=FILE`, `--set=KEY=FILE` and `--in=FILE,FILE`. */
function tailsOf(word: string): string[] {
  const joined = /^-[A-Za-z]([^=]+)$/.exec(word)?.[1];
  const value = /^[^\s=]+=(?:\S*=)?"?([^"]+)"?$/.exec(word)?.[1];
  return joined ? [joined] : value ? [value, ...(/[,:]/.test(value) ? value.split(/[,:]/) : [])] : [];
}

/** Something that a file could be called, with nothing left for the shell to expand. */
function isPlain(word: string): boolean {
  return word !== '' && word.length < 1024 && !/\$[\w{(]|[`\p{Cc}]/u.test(word);
}

export function mentionsIn(shellText: string): Mentions {
  return new Reader().script(shellText);
}

/** A shell sets these itself. */
const SHELLS_OWN = among('PWD OLDPWD SHLVL _');

/** The variables that a shell may expand in this text. */
export function variablesIn(shellText: string): string[] {
  const names = [...shellText.matchAll(/\$\{?[#!]?([A-Za-z_]\w*)/g)].map(([, name = '']) => name);
  return unique(names).filter((name) => !SHELLS_OWN.test(name));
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
