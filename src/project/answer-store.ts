/** What probes and packages found, kept in the build directory. */

import fs from 'node:fs';
import * as v from 'valibot';
import { privateDirectory } from '../emit/layout.js';
import type { Answer } from '../graph/world/inquiries.js';
import { writeIfChanged } from '../system/files.js';

const FORMAT = 1;

const TEXT = v.optional(v.string());
const FLAG = v.optional(v.boolean());
const NEEDS = v.optional(v.object({ flags: v.string(), standard: TEXT, usualStandard: TEXT }));

const USAGE = v.object({
  compileFlags: v.string(),
  linkFlags: v.string(),
  libraries: v.optional(v.array(v.object({ word: v.string(), shared: TEXT, archive: TEXT, lacksSoname: FLAG }))),
  c: NEEDS,
  cxx: NEEDS,
  needsCxx: FLAG,
});

const STORE = v.object({
  version: v.literal(FORMAT),
  answers: v.array(
    v.tuple([
      v.string(),
      v.object({
        value: v.string(),
        command: v.string(),
        source: v.string(),
        output: v.string(),
        usage: v.optional(USAGE),
        version: TEXT,
        components: v.optional(v.array(v.string())),
        listings: v.optional(v.array(v.tuple([v.string(), v.string(), v.string()]))),
        prefixes: v.optional(v.array(v.object({ directory: v.string(), version: v.string() }))),
        files: v.array(v.tuple([v.string(), v.string()])),
      }),
    ]),
  ),
});

export function storeIn(builddir: string): string {
  return `${privateDirectory(builddir)}/probes.json`;
}

/** A store that is damaged or of another format only costs asking again. */
export function readAnswers(builddir: string): Map<string, Answer> {
  try {
    return new Map(v.parse(STORE, JSON.parse(fs.readFileSync(storeIn(builddir), 'utf8'))).answers);
  } catch {
    return new Map();
  }
}

export function writeAnswers(builddir: string, answers: ReadonlyMap<string, Answer>): void {
  writeIfChanged(storeIn(builddir), `${JSON.stringify({ version: FORMAT, answers: [...answers] })}\n`);
}
