/** The SOURCE of a `dependency` line. */

import { directoryName, joinPath, projectPath } from '../../base/paths.js';
import { type Diagnostic, error, type Span } from '../diagnostic.js';
import { Password, type Source } from '../world/recipe.js';
import type { World } from '../world/world.js';

export const COMMIT = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;

const SCHEME = /^([a-z][a-z0-9+.-]*):\/\//i;
const WITH_PASSWORD = /^([^/]*\/\/[^/:@]*):([^/]*)(@.*)$/;

export interface ParsedSource {
  readonly source: Source;
  readonly password?: Password | undefined;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function remote(kind: 'download' | 'git', url: string, pin: string | undefined): ParsedSource {
  const [, before, password, after] = WITH_PASSWORD.exec(url) ?? [];
  return password === undefined
    ? { source: { kind, location: url, pin } }
    : { source: { kind, location: `${before}${after}`, pin }, password: new Password(decoded(password)) };
}

function gitSource(text: string, span: Span): ParsedSource | Diagnostic {
  const [, url = text, name] = /^(.*)#([^#@]*)$/.exec(text) ?? [];
  const isUrl = /^https?:/.test(url) ? URL.canParse(url) : /^(?:\/|[\w@.+]+[\w@.+-]*:)/.test(url);
  if (!isUrl) return error(span, 'this is not the URL of a repository', "write 'git+https://HOST/PATH#COMMIT'");
  return remote('git', url, name && COMMIT.test(name.toLowerCase()) ? name.toLowerCase() : name || undefined);
}

/** `fromRoot` is for a path that starts with `${dir}`. Any other is from the line's file. */
export function parseSource(text: string, fromRoot: boolean, span: Span, world: World): ParsedSource | Diagnostic {
  if (text.startsWith('git+')) return gitSource(text.slice('git+'.length), span);
  const scheme = SCHEME.exec(text)?.[1];
  const [, location = text, fragment] = (scheme ? /^(.*)#([^#@]*)$/ : /^(.*)#(sha256=.*)$/).exec(text) ?? [];
  const pin = /^sha256=([0-9a-f]{64})$/i.exec(fragment ?? '')?.[1]?.toLowerCase();
  if (fragment !== undefined && !pin) {
    const hint = "a pin is '#sha256=' and 64 hexadecimal digits; a repository's URL starts with 'git+'";
    return error(span, `'#${fragment}' is not an archive's pin`, hint);
  }
  if (scheme) {
    if (['http', 'https', 'file'].includes(scheme) && URL.canParse(location)) return remote('download', location, pin);
    return error(span, 'this is not an http, https or file URL', "a repository's URL starts with 'git+'");
  }
  if (location === '') return error(span, 'the source of this dependency is empty');
  const file = projectPath(world.root, joinPath(fromRoot ? '.' : directoryName(span.file), location));
  return { source: { kind: pin || world.kind(file) === 'file' ? 'archive' : 'folder', location: file, pin } };
}

/** As a line has it, without any password. */
export function showSource({ kind, location, pin }: Source): string {
  if (kind === 'git') return `git+${location}${pin ? `#${pin}` : ''}`;
  return pin ? `${location}#sha256=${pin}` : location;
}
