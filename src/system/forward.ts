/** Writes the headers that only include other ones. */

import fs from 'node:fs';
import { directoryName } from '../base/paths.js';
import { writeIfChanged } from './files.js';
import { sweep } from './lost-outputs.js';

export interface ForwardJob {
  readonly builddir: string;
  readonly list: string;
  /** Each header to write, and the absolute paths that it includes. */
  readonly headers: readonly (readonly [string, readonly string[]])[];
}

export function forward({ builddir, list, headers }: ForwardJob): void {
  const isFirst = !fs.existsSync(list);
  sweep({ builddir, list, files: headers.map(([file]) => file) });
  for (const [file, targets] of headers) {
    // A header's name has no escapes, but it has two kinds of quotes.
    const text = targets
      .map((target) => (target.includes('"') ? `#include <${target}>\n` : `#include "${target}"\n`))
      .join('');
    // There can be thousands, and a new one needs neither comparing nor replacing.
    if (isFirst && fs.mkdirSync(directoryName(file), { recursive: true })) fs.writeFileSync(file, text);
    else writeIfChanged(file, text);
  }
}
