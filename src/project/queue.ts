/** Work that must not overlap, done in the order it was asked for. */

const PATIENCE_MS = 1000;

export class Queue {
  /** What is running, and what is waiting. */
  length = 0;
  private tail: Promise<unknown> = Promise.resolve();
  private awaited: Promise<unknown> | undefined;
  private lastStart = 0;

  /** `caughtUp` waits for the work that is `awaited`. */
  add<T>(work: () => Promise<T>, { awaited = false } = {}): Promise<T> {
    if (this.length++ === 0) this.lastStart = performance.now();
    const result = this.tail.then(work).finally(() => {
      this.length--;
      this.lastStart = performance.now();
      if (this.awaited === tail) this.awaited = undefined;
    });
    const tail: Promise<unknown> = (this.tail = result.catch(() => undefined));
    if (awaited) this.awaited = tail;
    return result;
  }

  /** It gives up on work that is stuck, as behind a slow capture. */
  async caughtUp(): Promise<void> {
    if (!this.awaited) return;
    let timer: NodeJS.Timeout | undefined;
    const patience = Math.max(0, this.lastStart + PATIENCE_MS - performance.now());
    await Promise.race([this.awaited, new Promise((resolve) => (timer = setTimeout(resolve, patience)))]);
    clearTimeout(timer);
  }
}
