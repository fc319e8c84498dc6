/** CMake's absolute paths, as a description that is the same on every machine has them. */

import fs from 'node:fs';
import path from 'node:path';
import { baseName, directoryName, isWithin } from '../../base/paths.js';
import { findProgram } from '../../system/programs.js';
import { literally } from '../patterns.js';
import { mention, word } from './words.js';

export interface Folders {
  /** The user's own, which CMake never sees, since some projects write into their source. */
  readonly root: string;
  readonly copy: string;
  readonly build: string;
  readonly prefix: string;
}

export const SOURCE_DIR = 'SOURCE_DIR';
export const BUILD_DIR = `${mention('builddir')}/${mention('config')}`;

/** Gives what stands for an absolute path, where it is not just the same path in our folders. */
export type Lookup = (file: string) => string | undefined;

function inside(folder: string, file: string): string | undefined {
  return isWithin(folder, file) ? file.slice(folder.length + 1) || '.' : undefined;
}

/** A file, as the word of a line that takes globs. */
export function pathWord(file: string): string {
  return word(literally(file));
}

export class Paths {
  private readonly ours: RegExp;
  /** Products, and folders that are only there for them, from our build directory. */
  private readonly built = new Map<string, string>();

  constructor(readonly folders: Folders) {
    const { build, prefix, copy, root } = folders;
    const starts = [build, prefix, copy, root].map((folder) => folder.replace(/[^\w/]/g, '\\$&'));
    this.ours = new RegExp(`(?:${starts.join('|')})(?![\\w.-])[^\\s"';,:\\\\]*`, 'g');
  }

  /** CMake may put a product in the source tree, or give it another name in a debug build. */
  addProduct(file: string, ours: string): void {
    this.built.set(file, ours);
    const folder = directoryName(file);
    const own = this.inSource(folder);
    if (own !== undefined && !fs.existsSync(`${this.folders.root}/${own}`)) this.built.set(folder, directoryName(ours));
  }

  /** From the root, unless only a build makes it. */
  inCheckout(file: string): string | undefined {
    return this.built.has(file) ? undefined : this.inSource(file);
  }

  /** From the root. */
  inSource(file: string): string | undefined {
    const { copy, root } = this.folders;
    return this.inBuild(file) === undefined ? (inside(copy, file) ?? inside(root, file)) : undefined;
  }

  inBuild(file: string): string | undefined {
    return inside(this.folders.build, file);
  }

  inPrefix(file: string): string | undefined {
    return inside(this.folders.prefix, file);
  }

  /** For remarks. */
  short(file: string): string {
    return this.inSource(file) ?? this.inBuild(file) ?? baseName(file);
  }

  isOutside(file: string): boolean {
    return file.startsWith('/') && (this.inSource(file) ?? this.inBuild(file) ?? this.inPrefix(file)) === undefined;
  }

  /** The text with variables in place of our folders, and a program that is on PATH by its name. */
  portable(text: string, lookUp: Lookup = () => undefined): string {
    if (this.isOutside(text) && findProgram(text, '', '/') && findProgram(baseName(text), process.env.PATH, '/'))
      return baseName(text);
    const whole = text.startsWith('/') && /[\s',:]/.test(text) ? lookUp(text) : undefined;
    return (
      whole ??
      text.replace(this.ours, (found) => {
        const file = path.resolve(found);
        const under = (start: string, rest?: string): string | undefined =>
          rest && (rest === '.' ? start : `${start}/${rest}`);
        const moved =
          lookUp(file) ??
          under(BUILD_DIR, this.built.get(file) ?? this.inBuild(file)) ??
          under(mention('RAVE_PREFIX'), this.inPrefix(file)) ??
          under(mention(SOURCE_DIR), this.inSource(file)) ??
          `${mention(SOURCE_DIR)}/${path.relative(this.folders.copy, file)}`;
        return found.endsWith('/') ? `${moved}/` : moved;
      })
    );
  }
}
