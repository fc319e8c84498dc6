/** Each source's module lines, as an input of the world. They are kept, so that a new process reads only what changed. */

import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { decodeText } from '../base/text.js';
import { type DiskReader, hasStamp, type Stamp, stampOf } from '../system/disk-input.js';
import { readIfThere, replaceFile } from '../system/files.js';
import { type ModuleLines, NO_LINES, readModuleLines } from './lines.js';

const FORMAT = 1;

/** A source with no module lines has only its stamp. */
type Kept = readonly [stamp: Stamp, lines?: ModuleLines];

function readSource(file: string): ModuleLines | undefined {
  try {
    const bytes = fs.readFileSync(file);
    return bytes.includes('import') || bytes.includes('module') ? readModuleLines(decodeText(bytes).text) : NO_LINES;
  } catch {
    // The compiler says what is wrong with it.
    return undefined;
  }
}

export class SourceLines implements DiskReader<ModuleLines> {
  readonly concerns = 'content';
  readonly same: DiskReader<ModuleLines>['same'] = isDeepStrictEqual;
  private earlier: ReadonlyMap<string, Kept> | undefined;
  private readonly kept = new Map<string, Kept>();
  private hasNews = false;

  /** `file` is where they are kept. */
  constructor(private readonly file: string) {}

  read(source: string, stats: fs.Stats | undefined): ModuleLines {
    if (!stats?.isFile()) return NO_LINES;
    const known = this.kept.get(source) ?? (this.earlier ??= this.load()).get(source);
    if (known && hasStamp(stats, known[0])) {
      this.kept.set(source, known);
      return known[1] ?? NO_LINES;
    }
    const isSettled = Date.now() - stats.ctimeMs > (stats.ctimeMs % 1000 === 0 ? 2500 : 20);
    const lines = readSource(source);
    if (lines && isSettled) {
      this.kept.set(source, lines === NO_LINES ? [stampOf(stats)] : [stampOf(stats), lines]);
      this.hasNews = true;
    }
    return lines ?? NO_LINES;
  }

  save(): void {
    if (this.hasNews) replaceFile(this.file, JSON.stringify({ version: FORMAT, sources: [...this.kept] }));
    this.hasNews = false;
  }

  /** A file that is damaged or of another format only costs reading again. */
  private load(): Map<string, Kept> {
    try {
      const stored = JSON.parse(readIfThere(this.file)?.toString() ?? '{}') as {
        version?: number;
        sources: [string, Kept][];
      };
      return new Map(stored.version === FORMAT ? stored.sources.filter(([, [stamp]]) => stamp.length > 0) : []);
    } catch {
      return new Map();
    }
  }
}
