/** The ledger's readings in the form that outlasts dates, and where that is safe the checkout's place. */

import fs from 'node:fs';
import { isWithin } from '../base/paths.js';
import { scanWord, writtenWords } from '../base/shell.js';
import { VERSION } from '../ipc/version.js';
import type { Lookups } from '../ledger/inputs/lookups.js';
import { thinMembersOf } from '../ledger/inputs/thin-archive.js';
import { type Entry, isUnsettled } from '../ledger/records/entries.js';
import type { Reading } from '../ledger/records/facts.js';
import type { Job } from '../ledger/records/jobs.js';
import type { Ledger } from '../ledger/records/ledger.js';
import type { Command } from '../ninja/commands.js';
import { partsOfFingerprint } from '../system/disk-readers.js';
import { isPrelude } from './storable.js';

function hashOf(parts: readonly unknown[]): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
}

/** Whether other checkouts may have its result. An archive holds only what its objects do. */
export function isShared(job: Job): boolean {
  return job.edge.kind === 'step' || (job.edge.trimsPaths === true && !isPrelude(job));
}

export function isSound(entry: Entry): boolean {
  return !entry.doubt && !entry.isOpaque && !entry.rewrites?.length && !isUnsettled(entry);
}

/** No path has a control character. */
const [ROOT, BUILD] = ['\x01', '\x02'];

export class Keys {
  /** For a dry run: the entries that restoring would have made, by each of their outputs. */
  readonly foreseen = new Map<string, Entry>();
  private readonly places: RegExp;
  /** For users that other checkouts share, and for those that they do not. */
  private readonly identities = [new WeakMap<Entry, string>(), new WeakMap<Entry, string>()] as const;

  constructor(
    private readonly ledger: Ledger,
    private readonly lookups: () => Lookups,
  ) {
    const places = [ledger.builddir, ledger.root].map((each) => each.replace(/\W/g, '\\$&'));
    this.places = new RegExp(`(?:${places.join('|')})(?![^/=,:"'\\s])`, 'g');
  }

  portable(text: string): string {
    return text.replace(this.places, (place) => (place === this.ledger.root ? ROOT : BUILD));
  }

  local(text: string): string {
    return text.replaceAll(ROOT, () => this.ledger.root).replaceAll(BUILD, () => this.ledger.builddir);
  }

  /** The first key. Undefined where some input is not known in full. */
  keyOf(job: Job, command: Command, reads: readonly Reading[]): string | undefined {
    const { root, builddir } = this.ledger;
    const inputs = this.contentsOf(job, reads);
    const report = job.edge.kind === 'link' ? job.edge.report.file : undefined;
    // How a path is quoted depends on its characters.
    const words = [command.text, command.response].map((text) =>
      (writtenWords(text) ?? [text]).map((word) => {
        const { text: plain } = scanWord(word, 0);
        return plain === report ? '' : this.portable(plain) === plain ? word : this.portable(plain);
      }),
    );
    return inputs && hashOf([VERSION, isShared(job) || [root, builddir], words, inputs]);
  }

  contentsOf(job: Job, readings: readonly Reading[]): [name: string, content: string][] | undefined {
    const contents: [string, string][] = [];
    for (const reading of readings) {
      if (reading.fact.kind === 'capture') continue;
      const content = this.contentOf(job, reading);
      if (content === undefined) return undefined;
      contents.push([this.portable(reading.fact.name), content]);
    }
    return contents;
  }

  contentOf(job: Job, { fact: { reader, name }, value: now }: Reading): string | undefined {
    if (!reader) return now;
    const { builddir, entries } = this.ledger;
    const isBuilt = isWithin(builddir, name);
    const foreseen = this.foreseen.get(name);
    // A list stands for its objects, and GCC's precompiled header differs from run to run.
    if (isBuilt && /\.gch$|\/list-\d+\.o$/.test(name)) return this.identityOf(job, foreseen ?? entries.get(name));
    const value = foreseen?.writes.find(({ fact }) => fact.name === name)?.value ?? now;
    // A thin archive holds only its objects' names.
    if (isBuilt && thinMembersOf(name).length > 0) return undefined;
    // A forwarding header names the real one by its whole path.
    if (value && isBuilt && isShared(job) && /\/_(?:Include|Prelude)\//.test(name))
      return hashOf([this.portable(fs.readFileSync(name, 'utf8'))]);
    return partsOfFingerprint(value).content ?? value;
  }

  namesakesOf(entry: Pick<Entry, 'search' | 'found' | 'asked'>): string {
    return hashOf(
      this.lookups()
        .namesakesOf(entry)
        .map((file) => this.portable(file))
        .sort(),
    );
  }

  /** What went into it. */
  private identityOf(user: Job, entry: Entry | undefined): string | undefined {
    if (!entry || !isSound(entry)) return undefined;
    const known = this.identities[isShared(user) ? 0 : 1];
    const inputs = known.has(entry) ? undefined : this.contentsOf(user, [...entry.reads, ...entry.found]);
    if (inputs) known.set(entry, hashOf([inputs, this.namesakesOf(entry)]));
    return known.get(entry);
  }
}
