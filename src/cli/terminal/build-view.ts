/** Shows a build: one updating line on a terminal, plain lines in a pipe. */

import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Session } from '../../ipc/client.js';
import { type BuildResult, NO_WORK, type Problem } from '../../ipc/protocol.js';
import type { Place } from '../place.js';
import { showDependencies } from './dependency-view.js';
import { colorsFor, harmless, isTerminal, note, plural, printProblems } from './output.js';

export const WAITING = 'waiting for another build in this build directory';

const SHOWN_CAUSES = 3;

export interface ViewSettings {
  readonly stream: NodeJS.WriteStream;
  readonly verbose: boolean;
  /** Say nothing where there is nothing to do. */
  readonly quiet: boolean;
  readonly dryRun: boolean;
  readonly why: boolean;
}

function elide(text: string, width: number): string {
  if (text.length <= width || width < 10) return text;
  const half = (width - 3) >> 1;
  return `${text.slice(0, half)}...${text.slice(-half)}`;
}

export class BuildView {
  private isLineOpen = false;
  private hasBuilt = false;
  private wasIdle = false;
  private hasNamedRoot = false;
  private problems: Problem[] = [];

  constructor(
    session: Session,
    private readonly place: Place,
    private readonly settings: ViewSettings,
  ) {
    showDependencies(session);
    session.on('build/state', ({ state }) => state === 'waiting' && note(WAITING));
    session.on('build/progress', ({ done, total, description, cause }) =>
      this.progress(`[${done}/${total}] ${description}`, cause),
    );
    session.on('build/output', ({ text }) => this.output(text));
    session.on('build/diagnostic', (problem) => {
      // The compiler's are in its output. Ours without a place explain that output, so they follow it.
      if (problem.origin === 'compiler' || (problem.severity === 'error' && problem.file === undefined)) return;
      this.problems.push(problem);
      printProblems([problem], place);
    });
  }

  /** Under --watch. */
  startRound(changed: readonly string[]): void {
    const { root, here } = this.place;
    const names = changed
      .slice(0, SHOWN_CAUSES)
      .map((file) => (path.isAbsolute(file) ? file : path.relative(here, path.join(root, file)) || '.'));
    const more = changed.length > SHOWN_CAUSES ? ` and ${changed.length - SHOWN_CAUSES} more` : '';
    const cause =
      changed.length > 0 ? `${names.join(', ')}${more} changed` : this.hasBuilt ? 'the rules changed' : 'first build';
    this.hasBuilt = true;
    const time = new Date().toTimeString().slice(0, 8);
    note(colorsFor(process.stderr).bold(`--- ${time} ${harmless(cause)} ---`));
  }

  finish({ ok, diagnostics, steps = [], standingWarnings, restored, verified }: BuildResult): void {
    const { stream, dryRun, why } = this.settings;
    this.endLine();
    // Those that have not run: all of a dry run's, and the actions that are about to.
    const ahead = steps.filter(({ start }) => start === undefined && (dryRun || why));
    for (const { description, cause, restored } of ahead)
      stream.write(`${restored ? 'Restore: ' : ''}${description}\n${why ? this.because(cause) : ''}`);
    if (dryRun && ok && ahead.length === 0) stream.write(NO_WORK);
    if (this.wasIdle && standingWarnings > 0)
      stream.write(
        `${plural(standingWarnings, 'warning')} from earlier builds ${standingWarnings === 1 ? 'stands' : 'stand'}.\n`,
      );
    this.wasIdle = false;
    const isShown = ({ message, file, line }: Problem): boolean =>
      this.problems.some((each) => each.message === message && each.file === file && each.line === line);
    printProblems(
      diagnostics.filter((problem) => problem.origin === 'rave' && !isShown(problem)),
      this.place,
    );
    this.problems = [];
    if (restored > 0)
      stream.write(`${plural(restored, 'step')} ${dryRun ? 'would be ' : ''}restored from the store.\n`);
    if (verified !== undefined) stream.write(`${plural(verified, 'step')} compared with the store.\n`);
  }

  private endLine(): void {
    if (this.isLineOpen) this.settings.stream.write('\n');
    this.isLineOpen = false;
  }

  private because(cause: string): string {
    return `  ${colorsFor(this.settings.stream).dim('because')} ${harmless(cause)}\n`;
  }

  private progress(line: string, cause: string | undefined): void {
    const { stream, verbose, why } = this.settings;
    this.isLineOpen = isTerminal(stream) && !verbose && !why;
    stream.write(
      this.isLineOpen ? `\r${elide(line, stream.columns)}\x1b[K` : `${line}\n${cause ? this.because(cause) : ''}`,
    );
  }

  private output(text: string): void {
    const { stream, quiet } = this.settings;
    const isIdle = text === NO_WORK;
    if (quiet && isIdle) return;
    this.wasIdle = isIdle;
    this.endLine();
    // Compilers name files from the root. Editors know this line, from make and ninja, and follow it.
    if (!isIdle && !this.hasNamedRoot && this.place.root !== process.cwd())
      stream.write(`ninja: Entering directory \`${this.place.root}'\n`);
    this.hasNamedRoot ||= !isIdle;
    stream.write(colorsFor(stream).isColorSupported ? text : stripVTControlCharacters(text));
  }
}
