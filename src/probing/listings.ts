/** For a tool that looks through a directory, and not for one name in it. */

import fs from 'node:fs';
import { type Answer, digestOfMatches } from '../graph/world/inquiries.js';

export type Listing = NonNullable<Answer['listings']>[number];

export function namesIn(directory: string): string[] {
  try {
    return fs.readdirSync(directory);
  } catch {
    return [];
  }
}

export function listingOf(directory: string, pattern: string, names = namesIn(directory)): Listing {
  return [directory, pattern, digestOfMatches(names, pattern)];
}
