/** What a compile reads or looks for that its depfile does not list. It is found in the text of the files that it read. */

import fs from 'node:fs';
import { unique } from '../../base/lists.js';
import { directoryName, isWithin } from '../../base/paths.js';
import { reach } from '../../base/walk.js';
import type { Disk } from '../records/disk.js';
import type { Search } from '../records/entries.js';
import type { Request } from '../records/facts.js';
import type { Ledger } from '../records/ledger.js';

const HAS_INCLUDE =
  /(?<!#\s{0,9}define\s{1,9})\b__has_(?:include(?:_next)?|embed)\s*\(\s*(?:"([^"\n]+)"|<([^>\n]+)>)?/g;
/** Where such a name leads is not told by the directories that are searched. */
const CLIMBING = /^[ \t]*#[ \t]*(?:include|import)[ \t]*(?:"([^"\n]*\.\.\/[^"\n]+)"|<([^>\n]*\.\.\/[^>\n]+)>)/gm;
/** In a source of its own, or inside a C string. */
const ASSEMBLER = /(?:^|[\s";:]|\\[nt])\.(?:include|incbin)(?=[\s"\\])(?!\s*=)(?:\s|\\t)*(?:\\?"([^"\\\n]+)\\?")?/g;
const CLOCK = /\b__(?:DATE|TIME|TIMESTAMP)__\b/;

export function requestsIn(text: string): Request[] {
  const header = ([, quoted, angled]: RegExpExecArray): Request =>
    angled ? ['angled', angled] : quoted ? ['quoted', quoted] : ['quoted'];
  return [
    ...[...text.matchAll(HAS_INCLUDE), ...text.matchAll(CLIMBING)].map(header),
    ...[...text.matchAll(ASSEMBLER)].map(([, name]): Request => (name ? ['assembler', name] : ['assembler'])),
    ...(CLOCK.test(text) ? [['clock'] as const] : []),
  ];
}

/** The text of a file is scanned once for each content. */
function requestsOf(file: string, { facts }: Ledger): readonly Request[] {
  const fact = facts.get('file', file);
  if (!facts.afresh(fact) || /\.(?:gch|pch|pcm|gcm)$/.test(file)) return [];
  if (fact.requests) return fact.requests;
  facts.unsaved.add(fact);
  try {
    return (fact.requests = requestsIn(fs.readFileSync(file, 'latin1')).map(asUtf8));
  } catch {
    return [['quoted']];
  }
}

function asUtf8([how, name]: Request): Request {
  return name === undefined ? [how] : [how, Buffer.from(name, 'latin1').toString()];
}

export interface Unlisted {
  /** What the assembler read. */
  readonly read: readonly string[];
  readonly asked: readonly string[];
  readonly isOpaque: boolean;
}

export function unlistedInputs(listed: readonly string[], search: Search, ledger: Ledger, disk: Disk): Unlisted {
  const { root, builddir } = ledger;
  const asked: string[] = [];
  let isOpaque = false;
  const take = (file: string, [how, name]: Request): string[] => {
    // The system's headers wrap `__has_include` in macros, for headers that come and go with their own.
    if (name === undefined) isOpaque ||= how === 'clock' || isWithin(root, file) || isWithin(builddir, file);
    if (name === undefined) return [];
    const from = (directory: string): string => disk.resolve(name.startsWith('/') ? name : `${directory}/${name}`);
    const beside = from(directoryName(file));
    if (how === 'assembler') {
      asked.push(from(root), beside, name);
      return [from(root), beside, ...search.directories.map(from)].filter(disk.isFile);
    }
    const isBeside = how === 'quoted' && disk.isFile(beside);
    if (how === 'quoted' && !(isBeside && listed.includes(beside))) asked.push(beside);
    if (!isBeside) asked.push(name);
    return [];
  };
  const all = reach(listed, (file) => requestsOf(file, ledger).flatMap((request) => take(file, request)));
  return { read: [...all].slice(new Set(listed).size), asked: unique(asked), isOpaque };
}
