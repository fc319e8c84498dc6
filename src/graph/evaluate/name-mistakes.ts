/** Variables that are set under a name which means something elsewhere, or nearly does here, and that nothing uses. */

import { distance } from 'fastest-levenshtein';
import { warning } from '../diagnostic.js';
import { ownAssignments } from '../history.js';
import { filesMatched, type Slice } from '../model.js';
import { VARIABLES } from '../syntax/variables.js';
import type { Check, Suspicion, WholeProject } from './suspicion.js';

/** The names of make, CMake and Xcode, as `plain` spells them, each with the line to write. */
const FOREIGN_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(?:CMAKE|OTHER|EXTRA|AM)?C{1,2}FLAGS$/, "'add C_FLAGS …'"],
  [/^(?:CMAKE|OTHER|EXTRA|AM)?(?:CXX|CPLUSPLUS)FLAGS$/, "'add CXX_FLAGS …'"],
  [/^(?:AM)?CPPFLAGS$/, "'add FLAGS …', or for C++ alone 'add CXX_FLAGS …'"],
  [/^COMPILER?(?:FLAGS|OPTIONS)$|^COPTS$|^ASM?FLAGS$/, "'add FLAGS …'"],
  [/^(?:CMAKE(?:EXE|SHARED)?|OTHER|EXTRA|AM)?(?:L|LD|LINK|LINKER)(?:FLAGS?|OPTIONS|OPTS)$/, "'add LN_FLAGS …'"],
  [/^(?:LD|LINK)?(?:LIBS|LIBRARIES)$|^LDADD$/, "'libraries NAME…', with no -l"],
  [/^(?:DEFS|DEFINES|COMPILEDEFINITIONS)$/, "'add FLAGS -DNAME'"],
  [/^INCLUDE(?:S|DIRS|DIRECTORIES|PATH)$/, "'include DIR…'"],
  [/^(?:SRCS|SOURCES)$/, "'sources GLOB…'"],
  [/^(?:CMAKE)?CSTANDARD$/, "'add C_FLAGS -std=c…'"],
  [/^(?:CMAKE)?CXXSTANDARD$/, "'add CXX_FLAGS -std=c++…'"],
  [/^(?:CMAKE)?CCOMPILER$/, "'set CC …'"],
  [/^(?:CMAKE)?CXXCOMPILER$/, "'set CXX …'"],
  [/^CMAKE(?:C|CXX)COMPILERLAUNCHER$/, "'set LAUNCHER …'"],
  [/^CMAKEBUILDTYPE$/, "'config NAME {' blocks, and choose one with 'rave gen -c NAME'"],
];

/** Those in lower case are given to the project, not set by it. */
const SETTINGS = [...VARIABLES.keys()].filter((name) => name === name.toUpperCase());

function plain(name: string): string {
  return name.toUpperCase().replaceAll('_', '');
}

/** One letter added, dropped or changed, or two swapped. */
function isSlipOf(typed: string, meant: string): boolean {
  const sorted = (text: string): string => [...text].sort().join('');
  return (
    Math.abs(typed.length - meant.length) < 2 && distance(typed, meant) <= (sorted(typed) === sorted(meant) ? 2 : 1)
  );
}

function isNearMissOf(typed: string, setting: string): boolean {
  const meant = plain(setting);
  // What stands before FLAGS is short, and MY_FLAGS is no slip for MD_FLAGS.
  const [, start] = /^(.*)FLAGS$/.exec(meant) ?? [];
  if (start !== undefined)
    return typed === meant || (typed.startsWith(start) && !typed.endsWith('FLAGS') && isSlipOf(typed, meant));
  const lacksPrefix = /^RAVE_.*_|^RAVE_RUNNER$/.test(setting) && `RAVE${typed}` === meant;
  return typed === meant || lacksPrefix || (meant.length > 7 && isSlipOf(typed, meant));
}

function findLineFor(name: string): string | undefined {
  if (VARIABLES.has(name) || !/^\w+$/.test(name)) return undefined;
  const typed = plain(name);
  const foreign = FOREIGN_NAMES.find(([form]) => form.test(typed))?.[1];
  const setting = foreign ? undefined : SETTINGS.find((each) => isNearMissOf(typed, each));
  return setting ? `'${setting.endsWith('FLAGS') ? 'add' : 'set'} ${setting} …'` : foreign;
}

const linesFor = new Map<string, string | undefined>();

function filledInBy({ expansions, resources }: Slice): string[] {
  const filled = filesMatched(resources).filter((file) => /\.(?:plist|strings)$/.test(file));
  return [...expansions.map(({ input }) => input), ...filled];
}

/** It goes by the files' text, so that the lines of another platform count too. */
function isUsed(name: string, { world, files, variants }: WholeProject): boolean {
  const mention = new RegExp(`\\$[{(]?${name}\\b`);
  const mentions = (file: string): boolean => {
    const content = !world.isOwnOutput(file) && world.text(file);
    return content && 'text' in content && mention.test(content.text);
  };
  const isFilledIn = (slice: Slice): boolean =>
    slice.generated?.configured.some(({ names }) => names.has(name)) || filledInBy(slice).some(mentions);
  return files.some(mentions) || variants.some(({ slices }) => slices.some(isFilledIn));
}

export const nearMisses: Check = (slice) => {
  const found: Suspicion[] = [];
  for (const [name, value] of (slice.forTests ?? slice).variables) {
    if (!linesFor.has(name)) linesFor.set(name, findLineFor(name));
    const line = linesFor.get(name);
    for (const { span } of line ? ownAssignments(value) : []) {
      found.push(
        (project) =>
          !project.once(`used ${name}`, () => isUsed(name, project)) &&
          warning(span, `${name} is set, but nothing uses it; write ${line}`),
      );
    }
  }
  return found;
};
