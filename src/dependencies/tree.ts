/** What a folder holds, and keeping another folder in step with it. */

import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../base/digest.js';
import { unique } from '../base/lists.js';
import { isWithin, joinPath } from '../base/paths.js';
import { statOf, TICK_MS } from '../system/disk-input.js';
import { fingerprintReader, partsOfFingerprint, stampReader } from '../system/disk-readers.js';
import { realPath, remove } from '../system/files.js';
import { sourceNames, stampOfNames } from '../system/folder-names.js';

export interface Entry {
  readonly kind: 'file' | 'link' | 'folder';
  /** A file's mode and digest, or a link's text. */
  readonly content: string;
  /** While it holds, so does the content. */
  readonly stamp: string;
}

/** By path from the top, which is `.`. A folder comes before what it holds. */
export type Tree = ReadonlyMap<string, Entry>;

export interface SurveySettings {
  /** An earlier survey, which saves reading files. */
  readonly known?: Tree | undefined;
  /** Real paths to leave out. */
  readonly except?: readonly string[];
  /** A link that leads out of the folder counts as what it leads to, since in a copy it would lead nowhere. */
  readonly followsLinksOut?: boolean;
}

const ENTRIES_PER_TURN = 200;

async function fileEntry(file: string, stats: fs.Stats, known: Entry | undefined): Promise<Entry> {
  const stamp = stampReader.read(file, stats);
  if (known?.stamp === stamp) return known;
  // A second write in the same tick of the clock would have the same stamp.
  if (Math.abs(Date.now() - stats.ctimeMs) < TICK_MS) await sleep(TICK_MS);
  const { mode, content } = partsOfFingerprint(fingerprintReader.read(file, stats));
  return { kind: 'file', content: `${mode} ${content}`, stamp };
}

export async function survey(top: string, { known, except = [], followsLinksOut }: SurveySettings = {}): Promise<Tree> {
  const tree = new Map<string, Entry>();
  const realTop = realPath(top);
  const visit = async (name: string, above: readonly string[]): Promise<void> => {
    if (tree.size % ENTRIES_PER_TURN === ENTRIES_PER_TURN - 1) await nextTurn();
    const file = joinPath(realTop, name);
    let stats = statOf(file, fs.lstatSync);
    if (stats?.isSymbolicLink()) {
      const [text, target] = [fs.readlinkSync(file), realPath(file)];
      const leadsOut = path.isAbsolute(text) || !isWithin(realTop, target);
      const loops = above.some((folder) => isWithin(target, folder));
      stats = followsLinksOut && leadsOut && !loops ? statOf(file) : undefined;
      if (!stats) tree.set(name, { kind: 'link', content: text, stamp: stampReader.read(file, statOf(file)) });
    }
    if (stats?.isFile()) tree.set(name, await fileEntry(file, stats, known?.get(name)));
    if (!stats?.isDirectory()) return;
    const real = realPath(file);
    if (except.includes(real)) return;
    const names = sourceNames(file);
    tree.set(name, { kind: 'folder', content: '', stamp: stampOfNames(names) });
    for (const inner of names) await visit(joinPath(name, inner), [...above, real]);
  };
  await visit('.', []);
  return tree;
}

/** As an answer names them: a folder's name ends in a slash. */
export function stampsOf(top: string, tree: Tree): [string, string][] {
  return [...tree].map(([name, { kind, stamp }]) => [joinPath(top, name) + (kind === 'folder' ? '/' : ''), stamp]);
}

/** Nobody knows which version of a file was read if it has changed since the survey, even if it has changed back. */
export function doubtingChanged(top: string, tree: Tree): Tree {
  const holds = (name: string, { kind, stamp }: Entry): boolean =>
    kind !== 'file' || stampReader.read(name, statOf(joinPath(top, name))) === stamp;
  return new Map(
    [...tree].map(([name, entry]) => [name, holds(name, entry) ? entry : { ...entry, content: '', stamp: '' }]),
  );
}

/** The paths that have come, gone or changed. */
export function differences(old: Tree, fresh: Tree): string[] {
  return unique([...old.keys(), ...fresh.keys()]).filter((name) => {
    const [before, now] = [old.get(name), fresh.get(name)];
    return before?.kind !== now?.kind || before?.content !== now?.content;
  });
}

/**
 * Makes `to`, which holds `old`, hold `fresh`, and leaves what is the same alone. The new files all get one date, so
 * that make takes none of those that ship for outdated.
 */
export async function bringInStep(from: string, fresh: Tree, to: string, old: Tree = new Map()): Promise<void> {
  const now = new Date();
  for (const name of differences(old, fresh)) if (old.has(name)) remove(joinPath(to, name));
  for (const name of differences(old, fresh).sort()) {
    const [entry, file] = [fresh.get(name), joinPath(to, name)];
    if (entry?.kind === 'folder') fs.mkdirSync(file, { recursive: true });
    else if (entry?.kind === 'link') fs.symlinkSync(entry.content, file);
    else if (entry) {
      await fs.promises.copyFile(joinPath(from, name), file, fs.constants.COPYFILE_FICLONE);
      fs.chmodSync(file, fs.statSync(file).mode | 0o200);
      fs.utimesSync(file, now, now);
    }
  }
}

/** It changes when any content does. */
export function versionOf(tree: Tree): string {
  return digest(JSON.stringify([...tree].map(([name, { kind, content }]) => [name, kind, content])));
}

/** A tree whose top is one file. */
export async function surveyFile(file: string, known: Tree): Promise<Tree> {
  const stats = statOf(file);
  return new Map(stats?.isFile() ? [['.', await fileEntry(file, stats, known.get('.'))]] : []);
}
