/** Which steps the store takes: those whose inputs and outputs Rave knows in full. */

import { scanWord, writtenWords } from '../base/shell.js';
import { commandOf } from '../emit/mentions.js';
import type { Surrounding } from '../ledger/inputs/surroundings.js';
import type { Job } from '../ledger/records/jobs.js';

/** With these, a tool reads or writes files that nothing names, or asks the machine or the clock. */
const UNKNOWABLE = new RegExp(
  [
    /^-f(?:profile-(?:use|instr-use|sample-use)|auto-profile|branch-probabilities|memory-profile-use|cs-profile)/,
    /^-f(?:plugin|pass-plugin|(?:cxx-|implicit-)?modules$|prebuilt-module-path|implicit-module-maps)|^-?-(?:load|plugin|wrapper)/,
    /^-f(?:dump-|opt-info.*=|time-trace=|optimization-record-file|proc-stat-report|profile-note|diagnostics-\S*(?:file|output))/,
    /^-?-(?:save-temps|dumpdir|dumpbase|aux-info|serialize-diagnostics|MJ|gen-cdb|index-store-path|a[a-z]*=)/,
    /^-?-(?:out-implib|reproduce|why-extract|print-archive-stats|time-trace|opt-remarks|dependency-file|build-id=uuid)/,
    /^-m\w+=native|__(?:DATE|TIME|TIMESTAMP)__/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** The user's own cache, or something that may do more than compile. */
const LAUNCHER = /\/(?:ccache|sccache|distcc|icecc)$/;

export function isPrelude({ edge }: Job): boolean {
  return edge.kind === 'compile' && edge.suffix === '.gch';
}

/** A compile, a prelude, an archive or a link. */
export function isToolStep({ edge, source }: Job): boolean {
  return edge.kind === 'step' ? edge.objects !== undefined : edge.kind === 'link' || source !== undefined;
}

export function isStorable(job: Job, { words, written, facts }: Surrounding): boolean {
  const { edge } = job;
  if (!isToolStep(job) || written.size > 0 || words.some((word) => UNKNOWABLE.test(word))) return false;
  if (edge.kind === 'compile' && (edge.launcher || edge.scans || edge.modules?.dyndep)) return false;
  // Apple's linker notes its objects' dates for the debugger, and another writes debug information beside a link of bitcode.
  if (edge.kind === 'link' && (edge.report.style === 'apple' || words.includes('-gsplit-dwarf'))) return false;
  const isPlain = writtenWords(commandOf(edge))?.every((word) => !/^~|[*?[;|&<>]/.test(scanWord(word, 0).unquoted));
  return isPlain === true && ![...facts].some(({ kind, name }) => kind === 'file' && LAUNCHER.test(name));
}
