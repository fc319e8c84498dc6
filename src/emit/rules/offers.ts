/** What a target offers to its dependents' compiles, other than exported headers. */

import { unique } from '../../base/lists.js';
import { quotePath, toShell, writtenWords } from '../../base/shell.js';
import { failedAmong } from '../../graph/dependency.js';
import { place } from '../../graph/diagnostic.js';
import { EXPORTABLE } from '../../graph/evaluate/assignments.js';
import { ownAssignments } from '../../graph/history.js';
import type { Slice } from '../../graph/model.js';
import { type Package, withLanguageNeeds } from '../../graph/package.js';
import { fitsDepfile } from '../../system/depfile.js';
import { includableOutputs } from './generated.js';

/** Flags that count once, however often they are reached. */
export interface OfferedFlags {
  readonly key: string;
  readonly variable: string;
  /** Shell text, less the header directories. */
  readonly text: string;
  /** Shell text. These go after the dependent's own flags, so that its own directories are searched first. */
  readonly directories: string;
  readonly files: readonly string[];
  /** A package's flags are in no variable, so its own target takes them from here too. */
  readonly isAssigned: boolean;
}

export interface Offer {
  /** As flags. */
  readonly directories: readonly string[];
  readonly exported: readonly OfferedFlags[];
  readonly packages: readonly Package[];
  /** What stands for its generated headers. */
  readonly ready: string | undefined;
  readonly fitsDepfile: boolean;
}

const DIRECTORY_FLAG = /^['"]?(?:-I|-F|-isystem|-iquote|-idirafter|-iframework)/;

export function apart(shellText: string): Pick<OfferedFlags, 'text' | 'directories'> {
  const words = writtenWords(shellText) ?? [];
  const directories: string[] = [];
  const others: string[] = [];
  let awaitsDirectory = false;
  for (const word of words) {
    const flag: RegExpExecArray | null = awaitsDirectory ? null : DIRECTORY_FLAG.exec(word);
    (awaitsDirectory || flag ? directories : others).push(word);
    awaitsDirectory = flag !== null && /^['"]?$/.test(word.slice(flag[0].length));
  }
  return { text: directories.length > 0 ? others.join(' ') : shellText, directories: directories.join(' ') };
}

function findOffer({ variables, includes, packages, generated, dependencies }: Slice): Offer | undefined {
  const exported = packages.map(({ compileFlags }): OfferedFlags => ({
    key: compileFlags,
    variable: 'FLAGS',
    files: [],
    isAssigned: false,
    ...apart(compileFlags),
  }));
  for (const variable of EXPORTABLE) {
    const value = variables.get(variable);
    if (!value) continue;
    for (const { command, span, piece, files } of ownAssignments(value)) {
      if (command === 'export')
        exported.push({ key: `${place(span)}:${piece}`, variable, files, isAssigned: true, ...apart(toShell(piece)) });
    }
  }
  const headers = generated ? includableOutputs(generated) : [];
  const folders = unique([...includes, ...headers.map(([name, file]) => file.slice(0, -name.length - 1))]);
  const failed = failedAmong(dependencies)?.failure.neverWritten;
  if (exported.length + folders.length === 0 && failed === undefined) return undefined;
  return {
    directories: folders.map((directory) => `-I${quotePath(directory)}`),
    exported,
    packages,
    ready: failed ?? (headers.length > 0 ? generated?.ready : undefined),
    fitsDepfile: includes.every(fitsDepfile) && headers.every(([, file]) => fitsDepfile(file)),
  };
}

const known = new WeakMap<Slice, Offer | undefined>();

export function offerOf(slice: Slice): Offer | undefined {
  if (!known.has(slice)) known.set(slice, findOffer(slice));
  return known.get(slice);
}

/** A compile's flags, and the files that the offered ones depend on. `reached` is nearest first. */
export function withOffers(
  flags: string,
  variable: string | undefined,
  own: Offer | undefined,
  reached: readonly Offer[],
): { flags: string; files: readonly string[] } {
  if (!own && reached.length === 0) return { flags, files: [] };
  // The target's own exports are in its flags already.
  const seen = new Set(own?.exported.flatMap(({ key, isAssigned }) => (isAssigned ? key : [])));
  const directories = new Set<string>();
  const taken: OfferedFlags[][] = [];
  const offers = own ? [own, ...reached] : reached;
  for (const offer of offers) {
    for (const directory of offer.directories) directories.add(directory);
    if (offer.exported.length === 0) continue;
    const fresh = offer.exported.filter(
      (each) => (each.variable === 'FLAGS' || each.variable === variable) && !seen.has(each.key) && seen.add(each.key),
    );
    for (const each of fresh) directories.add(each.directories);
    taken.push(fresh);
  }
  // The farthest come first, so that a target wins over what it requires here as in its own compiles.
  const before = taken.reverse().flat();
  const joined = before
    .map(({ text }) => text)
    .concat(flags, [...directories])
    .filter(Boolean)
    .join(' ');
  return {
    flags: withLanguageNeeds(
      joined,
      variable,
      offers.flatMap(({ packages }) => packages),
    ),
    files: before.flatMap(({ files }) => files),
  };
}
