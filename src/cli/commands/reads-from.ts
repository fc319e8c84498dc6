/** `rave check --reads-from DIR`, with which a command in a nested repository finds out whose it is. It runs nothing. */

import { isWithin, joinPath } from '../../base/paths.js';
import { splitWords } from '../../base/shell.js';
import { listedFiles } from '../../daemon/queries/files.js';
import { readersIn } from '../../daemon/queries/readers.js';
import { headerSearch } from '../../ledger/inputs/search-paths.js';
import { Ledger } from '../../ledger/records/ledger.js';
import { Generator } from '../../project/generator.js';
import { settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';

/** Returns 0 where the project reads some file in the directory. */
export async function readsFrom(place: Place, directory: string): Promise<number> {
  const { root } = place;
  const { options, env } = settingsFor(place, {}, { quiet: true });
  const { graph, manifest } = await new Generator(root, options, env, () => Promise.resolve(undefined)).generate();
  const resolve = (file: string): string => joinPath(root, file);
  const searched = (manifest?.plan.compiles ?? []).flatMap(
    (compile) => headerSearch(compile, splitWords(compile.flags), {}, [], resolve).directories,
  );
  const read = manifest
    ? readersIn(Ledger.open(root, options.builddir), manifest.plan.variants, manifest.implied).keys()
    : [];
  const files = [...graph.files, ...graph.variants.flatMap(listedFiles), ...searched, ...read];
  return files.some((file) => isWithin(directory, resolve(file))) ? 0 : 1;
}
