/** Changes that come close together, as from "save all" or a checkout, and so make one build. */

const QUIET_MS = 40;

export class Burst {
  isOver = false;
  readonly over: Promise<void>;
  /** False as soon as a second change comes. */
  readonly isSingle: Promise<boolean>;
  private readonly timer: NodeJS.Timeout;
  private changes = 1;
  private onOver = (): void => undefined;
  private onCounted: (isSingle: boolean) => void = () => undefined;

  /** `flush` has the watcher report what it is still holding back. */
  constructor(flush: () => void) {
    this.over = new Promise((resolve) => (this.onOver = resolve));
    this.isSingle = new Promise((resolve) => (this.onCounted = resolve));
    this.timer = setTimeout(() => {
      const { changes } = this;
      flush();
      if (this.changes === changes) this.end();
    }, QUIET_MS);
  }

  add(): void {
    this.changes++;
    this.onCounted(false);
    this.timer.refresh();
  }

  end(): void {
    clearTimeout(this.timer);
    this.isOver = true;
    this.onCounted(true);
    this.onOver();
  }
}
