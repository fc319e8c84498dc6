/** Files as the words of a line, with a glob where one matches exactly those. */

import { addTo, unique } from '../../base/lists.js';
import { directoryName } from '../../base/paths.js';
import { literally, patternsFor } from '../patterns.js';
import type { Survey } from '../survey.js';
import { pathWord } from './paths.js';
import { word } from './words.js';

/** A file that stands alone in its folder is more often meant by its name than as one of a kind. */
export function fileWords(files: readonly string[], survey: Survey): string[] {
  const all = [...survey.files, ...survey.skipped];
  const byFolder = new Map<string, string[]>();
  for (const file of unique(files)) addTo(byFolder, directoryName(file), file);
  const listed: string[] = [];
  const matched: string[] = [];
  const words: string[] = [];
  for (const [folder, own] of byFolder) {
    // Wildcards pass over what the survey does.
    const seen = own.filter((file) => survey.has(file));
    const hasOneEnding = new Set(own.map((file) => /\.[^./]*$/.exec(file)?.[0])).size === 1;
    const isWhole = all.every((file) => !file.startsWith(`${folder}/`) || own.includes(file));
    if (own.length === 1 || seen.length < own.length) listed.push(...own);
    else if (isWhole && folder !== '.' && !hasOneEnding) words.push(word(`${literally(folder)}/*`));
    else for (const file of own) (/[^/]\.\w+$/.test(file) ? matched : listed).push(file);
  }
  return [...words, ...patternsFor(matched, all), ...listed.map(pathWord)];
}
