/** One JSON text per line. */

const NEWLINE = 10;

export class LineSplitter {
  private pending: Buffer[] = [];
  private size = 0;

  constructor(private readonly limit = Infinity) {}

  /** Yields each finished line. A line that passes the limit yields undefined at once, and the rest of it is dropped. */
  *push(chunk: Buffer): Generator<string | undefined> {
    for (let start = 0; start < chunk.length;) {
      const newline = chunk.indexOf(NEWLINE, start);
      const end = newline < 0 ? chunk.length : newline;
      const wasWithinLimit = this.size <= this.limit;
      this.size += end - start;
      if (this.size <= this.limit) {
        this.pending.push(chunk.subarray(start, end));
      } else if (wasWithinLimit) {
        this.pending = [];
        yield undefined;
      }
      if (newline >= 0) yield* this.finish();
      start = end + 1;
    }
  }

  /** Ends the current line. */
  *finish(): Generator<string> {
    const line = Buffer.concat(this.pending).toString();
    this.pending = [];
    this.size = 0;
    if (line.trim()) yield line;
  }
}

export function frame(message: unknown): string {
  return `${JSON.stringify(message)}\n`;
}
