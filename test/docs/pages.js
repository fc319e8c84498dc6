/** Reads the manual's pages, and does what one tells its reader to do. */

import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { CHECKOUT } from '../rig/project.js';
import { until } from '../rig/until.js';

export function tokensOf(page) {
  return new MarkdownIt().parse(fs.readFileSync(`${CHECKOUT}/${page}`, 'utf8'), {});
}

/** Each fenced block, with its section's title, and the file that the paragraph above names before a last colon. */
export function blocksOf(page) {
  let section;
  return tokensOf(page).flatMap(({ type, info, content }, at, tokens) => {
    if (type === 'heading_open') section = tokens[at + 1].content;
    if (type !== 'fence') return [];
    const paragraph = tokens[at - 1].type === 'paragraph_close' ? tokens[at - 2].content : '';
    const [, addTo, file] = /(Add to )?`([^`]+)`:$/.exec(paragraph) ?? [];
    return { section, language: info, content, file, appends: Boolean(addTo) };
  });
}

/** `…` stands for any text, and a line with nothing else for any number of lines. */
function patternOf(shown) {
  const escaped = shown.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return escaped.replace(/^…\n/gm, '(?:.*\\n)*?').replaceAll('…', '.*');
}

/** What a terminal would show: a carriage return starts the line anew. */
function screenOf(text) {
  return text.replace(/\r+\n/g, '\n').replace(/.*\r/g, '');
}

const TYPED = /^(?:\$ |\(gdb\) |(?=\^C$))(.*)\n/m;

export class Reader {
  #directory = '.';
  #running;
  #seen = 0;

  constructor(t, project) {
    Object.assign(this, { t, project });
  }

  async follow(blocks) {
    for (const block of blocks) {
      if (block.language === 'console') await this.#session(block.content);
      else if (block.language === 'diff') this.#change(block);
      else this.#write(block);
    }
  }

  #write({ file, content, appends }) {
    const name = path.join(this.#directory, file);
    this.project.write({ [name]: (appends ? this.project.read(name) : '') + content });
  }

  #change({ file, content }) {
    const without = (sign) => content.replace(new RegExp(`^[${sign}].*\\n`, 'gm'), '').replace(/^./gm, '');
    this.project.edit(path.join(this.#directory, file), without('+'), without('-'));
  }

  /** A command that is still running at the end of a block goes on in the next. */
  async #session(text) {
    const [before, ...parts] = text.split(TYPED);
    if (before) await this.#sees(before);
    const prompts = [...text.matchAll(new RegExp(TYPED, 'gm'))].map(([line]) => line);
    for (const [index, line] of prompts.entries()) {
      const [typed, shown] = parts.slice(2 * index);
      const stays = /--watch|--debug/.test(typed);
      if (!line.startsWith('$ ')) await this.#answer(typed, shown);
      else if (typed.startsWith('cd ')) this.#directory = path.join(this.#directory, typed.slice(3));
      else if (stays) await this.#start(typed, shown);
      else await this.#run(typed, shown);
    }
  }

  async #run(command, shown) {
    const options = { cwd: this.#directory, stripFinalNewline: false };
    const { all, failed } = await this.project.try(['sh', '-c', `exec 2>&1; ${command}`], options);
    this.t.regex(all, new RegExp(`^${patternOf(shown)}$`), command);
    this.t.is(failed, /^FAIL /m.test(shown), `${command}\n${all}`);
    if (command.startsWith('raved start')) this.project.afterwards(() => this.project.try('raved stop', options));
  }

  async #start(command, shown) {
    this.#running = this.project.start(['sh', '-c', `exec ${command}`], { cwd: this.#directory, terminal: true });
    this.#seen = 0;
    await this.#sees(shown);
  }

  async #answer(typed, shown) {
    if (typed !== '^C') await this.#sees('…\n(gdb) ');
    this.#running.type(typed === '^C' ? '\x03' : `${typed}\n`);
    if (shown) await this.#sees(`${typed}\n${shown}`);
    else await this.#running.exited;
  }

  /** Waits for the terminal to show this, after what has been seen. */
  async #sees(shown) {
    const pattern = new RegExp(`^${patternOf(shown.replace(/…\n$/, ''))}`);
    const rest = () => screenOf(this.#running.text).slice(this.#seen);
    await until(
      () => pattern.test(rest()),
      () => `${shown}\nin:\n${rest()}`,
    );
    this.#seen += pattern.exec(rest())[0].length;
  }
}
