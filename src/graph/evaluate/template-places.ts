/** From an offset in a template's bytes to its line and column. */

import type { Span } from '../diagnostic.js';

function decode(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

/** It reads the template once for offsets that rise, however many they are. */
export class Places {
  private readonly lineEnds = /\r\n|[\r\n]|$/g;
  private line = { number: 0, start: 0, end: -1, text: '' };

  constructor(
    private readonly file: string,
    private readonly bytes: string,
  ) {}

  at(offset: number, length: number): Span {
    const { file, bytes, lineEnds } = this;
    if (offset < this.line.start) {
      lineEnds.lastIndex = 0;
      this.line = { number: 0, start: 0, end: -1, text: '' };
    }
    let { number, start, end } = this.line;
    for (; end < offset; number++) {
      start = lineEnds.lastIndex;
      end = lineEnds.exec(bytes)?.index ?? bytes.length;
    }
    if (number !== this.line.number) this.line = { number, start, end, text: decode(bytes.slice(start, end)) };
    return {
      file,
      line: number,
      column: decode(bytes.slice(start, offset)).length + 1,
      length,
      source: this.line.text,
    };
  }
}
