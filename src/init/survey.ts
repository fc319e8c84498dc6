/** The files of a tree that has no description yet. */

import fs from 'node:fs';
import fastGlob from 'fast-glob';
import { addTo } from '../base/lists.js';
import { baseName, directoryName, isWithin } from '../base/paths.js';
import { decodeText } from '../base/text.js';
import { INTERFACE_OR_INLINE, languageOf } from '../graph/languages.js';
import { readModuleLines } from '../modules/lines.js';
import { statOf } from '../system/disk-input.js';

const NEVER_READ = ['**/node_modules/*/**', '**/CMakeFiles/*/**', '**/.*/**'];
/** Build output, and the small programs with which other build systems test the compiler. */
const NOT_SOURCES = /^(?:build|out|cmake|cmake-build-[^/]*|debian)\/|(?:^|\/)(?:node_modules|CMakeFiles)(?:\/|$)/;
const MARKS_A_BUILD = /\/(?:CMakeCache\.txt|\.ninja_log|meson-private|_Rave)$/;

export interface Include {
  readonly name: string;
  readonly isQuoted: boolean;
}

export class Survey {
  /** Sorted, from the root. */
  readonly files: readonly string[];
  readonly sources: readonly string[];
  /** The sources and folders that were passed over, which no pattern may take in. */
  readonly skipped: readonly string[];
  private readonly byName = new Map<string, string[]>();
  private readonly texts = new Map<string, string>();
  private readonly included = new Map<string, Include[]>();

  constructor(readonly root: string) {
    const entries = fastGlob.sync('**', {
      cwd: root,
      ignore: NEVER_READ,
      followSymbolicLinks: false,
      onlyFiles: false,
      suppressErrors: true,
    });
    const builds = entries.filter((entry) => MARKS_A_BUILD.test(entry)).map(directoryName);
    const isSkipped = (file: string): boolean =>
      NOT_SOURCES.test(file) || builds.some((build) => isWithin(build, file));
    this.skipped = entries.filter(isSkipped);
    this.files = entries.filter((file) => !isSkipped(file) && statOf(`${root}/${file}`)?.isFile()).sort();
    this.sources = this.files.filter(
      (file) => languageOf(file) ?? (file.endsWith(INTERFACE_OR_INLINE) && readModuleLines(this.read(file)).module),
    );
    for (const file of this.files) addTo(this.byName, baseName(file), file);
  }

  /** Without comments. Empty where it cannot be read, which the compiler will say. */
  code(file: string): string {
    let text = this.texts.get(file);
    if (text === undefined) this.texts.set(file, (text = withoutComments(this.read(file))));
    return text;
  }

  /** Under any condition. */
  includes(file: string): readonly Include[] {
    let found = this.included.get(file);
    if (found) return found;
    this.included.set(file, (found = includesIn(this.code(file))));
    return found;
  }

  read(file: string): string {
    return decodeText(this.bytes(file) ?? Buffer.alloc(0)).text;
  }

  bytes(file: string): Buffer | undefined {
    try {
      return fs.readFileSync(`${this.root}/${file}`);
    } catch {
      return undefined;
    }
  }

  /** The files of this name, in any folder. */
  named(name: string): readonly string[] {
    return this.byName.get(name) ?? [];
  }

  /** The template that a header would be made from. With `anywhere`, its folders need not fit the header's name. */
  templateOf(header: string, { anywhere = false } = {}): string | undefined {
    const name = baseName(header);
    const names = [
      ...['in', 'cmake', 'cmakein', 'cmake.in', 'meson'].map((ending) => `${name}.${ending}`),
      name.replace(/\.[^.]*$/, '.in$&'),
    ];
    const all = names.flatMap((each) => (each === name ? [] : this.named(each)));
    const folder = header.slice(0, -name.length);
    return all.find((file) => `/${directoryName(file)}/`.endsWith(`/${folder}`)) ?? (anywhere ? all[0] : undefined);
  }

  has(file: string): boolean {
    return this.named(baseName(file)).includes(file);
  }
}

export function includesIn(code: string): Include[] {
  const lines = code.matchAll(/^[ \t]*#[ \t]*(?:include|import)[ \t]*([<"])([^>"\r\n]+)/gm);
  return [...lines].map(([, mark, name = '']) => ({ name, isQuoted: mark === '"' }));
}

export function withoutComments(text: string): string {
  return text.replace(/"(?:[^"\\\r\n]|\\.)*"?|'\\?"'|\/\*[^]*?(?:\*\/|$)|\/\/.*/g, (found) =>
    found[0] === '/' ? ' ' : found,
  );
}
