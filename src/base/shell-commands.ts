/** Shell text taken apart into its simple commands, without running or expanding anything. */

import { scanWord } from './shell.js';

export interface SimpleCommand {
  readonly words: string[];
  /** The files of `<`. */
  readonly reads: string[];
  /** The files of `>` and `>>`. */
  readonly writes: string[];
}

const REDIRECTION = /\d?(?:>>|>\||[<>]&|&>>?|<<<?|[<>])/.source;
const SEPARATOR = /\$\(|[;&|()`\n]/.source;
const WORD_PIECE = /'[^']*'|"(?:\\[^]|[^"\\])*"|\\[^]|[^\s'"\\;&|()<>`$]+|\$(?!\()/.source;
const TOKEN = new RegExp(`(${REDIRECTION})|(${SEPARATOR})|(?:${WORD_PIECE})+`, 'g');
const QUOTED_SUBSTITUTION = /^[^']*"[^]*?(?:\$\(([^]*)\)|`([^]*)`)/;

export function simpleCommands(text: string): SimpleCommand[] {
  const commands: SimpleCommand[] = [];
  let current: SimpleCommand | undefined;
  let redirection: string | undefined;
  for (const [token, redirects, separates] of text.matchAll(TOKEN)) {
    if (separates) current = undefined;
    else if (!current) commands.push((current = { words: [], reads: [], writes: [] }));
    if (current && !redirects) {
      const word = /['"\\]/.test(token) ? scanWord(token, 0).text : token;
      if (redirection === undefined) current.words.push(word);
      else if (/^\d?<$/.test(redirection)) current.reads.push(word);
      else if (/>\|?$/.test(redirection)) current.writes.push(word);
      const [, inParentheses, inBackticks] = (/\$\(|`/.test(token) && QUOTED_SUBSTITUTION.exec(token)) || [];
      const inner = inParentheses ?? inBackticks;
      if (inner) commands.push(...simpleCommands(inner));
    }
    redirection = redirects;
  }
  return commands;
}
