/** Whether a dependency's last build still holds. It runs no tool and writes nothing. */

import fs from 'node:fs';
import { unique } from '../base/lists.js';
import { directoryName, isWithin, joinPath } from '../base/paths.js';
import type { Answer, DependencyQuestion } from '../graph/world/inquiries.js';
import { statOf } from '../system/disk-input.js';
import { realPath } from '../system/files.js';
import { readerOfStamp } from '../system/folder-names.js';
import { BUILD_SYSTEMS } from './build-systems.js';
import { type BuildRecord, type Home, keyOf } from './home.js';
import type { Site } from './site.js';
import { differences, stampsOf, survey, surveyFile, type Tree } from './tree.js';

export type Stamps = [file: string, stamp: string][];

export function stamped(root: string, files: readonly string[]): Stamps {
  return files.map((name) => {
    const file = joinPath(root, name);
    return [name, readerOfStamp(name).read(file, statOf(file))];
  });
}

export function stillHold(root: string, stamps: Answer['files']): boolean {
  return stamps.every(([name, stamp]) => stamped(root, [name])[0]?.[1] === stamp);
}

export function isProjectItself({ root }: Site, folder: string): boolean {
  return realPath(joinPath(root, folder)) === realPath(root);
}

/** What a build starts from, as it is now. */
export interface Inputs {
  /** The record of the last build of the same recipe. */
  readonly record: BuildRecord | undefined;
  readonly surroundings: string;
  /** A folder's files, or a local archive. A pin stands for any other source. */
  readonly source: Tree;
  /** When these move, the inputs may have changed. */
  readonly stamps: Stamps;
}

async function surveyFolder(site: Site, location: string, known: Tree): Promise<Pick<Inputs, 'source' | 'stamps'>> {
  const { root, builddir } = site;
  const folder = joinPath(root, location);
  // A mistaken path may be a home folder, with no end of files.
  const files = BUILD_SYSTEMS.map(({ file }) => joinPath(location, file));
  if (isProjectItself(site, location) || !files.some((file) => statOf(joinPath(root, file))))
    return { source: new Map(), stamps: stamped(root, files) };
  // An example may depend on the library around it.
  const except = [root, builddir].map(realPath).filter((each) => !isWithin(each, realPath(folder)));
  const source = await survey(folder, { known, except, followsLinksOut: true });
  return { source, stamps: stampsOf(location, source) };
}

export async function inputsOf(site: Site, question: DependencyQuestion, home: Home): Promise<Inputs> {
  const found = home.read();
  const record = found?.key === keyOf(question) ? found : undefined;
  const { kind, location } = question.recipe.source;
  const known = new Map(record?.source);
  const tools = stamped(site.root, question.files);
  const own =
    kind === 'folder'
      ? await surveyFolder(site, location, known)
      : kind === 'archive'
        ? { stamps: stamped(site.root, [location]), source: await surveyFile(joinPath(site.root, location), known) }
        : { stamps: [], source: new Map() };
  const surroundings = JSON.stringify([tools, question.earlier]);
  return { record, surroundings, source: own.source, stamps: [...tools, ...own.stamps] };
}

/** Undefined where it has to be built. */
export function standingAnswer(site: Site, home: Home, inputs: Inputs): Answer | undefined {
  const { record, surroundings, source, stamps } = inputs;
  const installed = record?.installed;
  if (!installed || record.surroundings !== surroundings) return undefined;
  const files = installed.files.map((name) => joinPath(home.prefix, name));
  // Looking at the folders is enough to notice a deletion.
  const own = stamped(site.root, [home.recordFile, ...unique(files.map((file) => `${directoryName(file)}/`))]);
  const holds =
    differences(new Map(record.source), source).length === 0 &&
    stillHold(site.root, installed.outside) &&
    files.every((file) => statOf(file, fs.lstatSync));
  if (!holds) return undefined;
  const { prefixes, outside } = installed;
  return { value: '1', command: '', source: '', output: '', prefixes, files: [...stamps, ...outside, ...own] };
}
