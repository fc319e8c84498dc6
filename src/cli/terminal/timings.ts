/** Where a build's time went, as a summary and as a trace. */

import type { BuildResult, StepReport } from '../../ipc/protocol.js';
import { plural } from './output.js';

const SLOWEST = 5;

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

interface Span {
  readonly step: StepReport;
  readonly start: number;
  readonly end: number;
}

function spansOf(steps: readonly StepReport[]): Span[] {
  return steps
    .flatMap((step) =>
      step.start === undefined ? [] : { step, start: step.start, end: step.start + (step.milliseconds ?? 0) },
    )
    .sort((a, b) => a.start - b.start);
}

/** `since` is when the user began to wait, and `until` when the build was over. */
export function timingsText({ steps = [], advice, restored }: BuildResult, since: number, until: number): string {
  const spans = spansOf(steps);
  const length = ({ start, end }: Span): number => end - start;
  const sum = (some: readonly Span[]): number => some.reduce((total, span) => total + length(span), 0);
  const rows = (some: readonly Span[]): string[] =>
    some.map((span) => `${duration(length(span)).padStart(10)}  ${span.step.description}`);
  let busy = 0;
  let covered = 0;
  for (const { start, end } of spans) {
    busy += Math.max(0, end - Math.max(start, covered));
    covered = Math.max(covered, end);
  }
  const critical = spans.filter(({ step }) => step.critical);
  const total = until - since;
  const own = Math.max(0, total - busy);
  return [
    ...(spans.length === 0
      ? []
      : [
          `Slowest of ${plural(spans.length, 'step')}:`,
          ...rows(spans.toSorted((a, b) => length(b) - length(a)).slice(0, SLOWEST)),
          `Critical path, ${duration(sum(critical))}:`,
          ...rows(critical),
        ]),
    `Total ${duration(total)}. Rave's own share, while no step ran: ${duration(own)} (${Math.round((own * 100) / total)}%).`,
    ...(restored > 0 ? [`That includes ${plural(restored, 'step')} restored from the store.`] : []),
    ...(advice ? [advice] : []),
    '',
  ].join('\n');
}

/** In Chrome's trace event format, which Perfetto opens. Steps that overlap get a track each. */
export function traceText({ steps = [] }: BuildResult, since: number, until: number): string {
  const event = (name: string, track: number, start: number, end: number, args: object = {}): object => {
    return {
      name,
      ph: 'X',
      pid: 1,
      tid: track,
      ts: Math.round((start - since) * 1000),
      dur: Math.round((end - start) * 1000),
      args,
    };
  };
  const freeAt: number[] = [];
  const events = spansOf(steps).map(({ step: { description, output, cause, critical }, start, end }) => {
    const free = freeAt.findIndex((time) => time <= start);
    const track = free < 0 ? freeAt.length : free;
    freeAt[track] = end;
    return event(description, track + 2, start, end, { output, cause, critical });
  });
  const names = ['rave', ...freeAt.map((_time, index) => `job ${index + 1}`)].map((name, index) => {
    return { name: 'thread_name', ph: 'M', pid: 1, tid: index + 1, args: { name } };
  });
  return `${JSON.stringify({ traceEvents: [...names, event('rave', 1, since, until), ...events], displayTimeUnit: 'ms' })}\n`;
}
