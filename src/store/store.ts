/** One build's dealings with the store: a step's key leads to results, and one whose readings still hold is restored. */

import { digest } from '../base/digest.js';
import { isWithin } from '../base/paths.js';
import type { Audit } from '../ledger/audit.js';
import type { Entry } from '../ledger/records/entries.js';
import type { Fact, Reading } from '../ledger/records/facts.js';
import { isList, type Job, signatureOf } from '../ledger/records/jobs.js';
import { type Command, onlyCommandIn } from '../ninja/commands.js';
import { statOf } from '../system/disk-input.js';
import { contentOf, partsOfFingerprint } from '../system/disk-readers.js';
import { isShared, isSound, Keys } from './keys.js';
import { later } from './pending.js';
import type { Place } from './place.js';
import { type Result, Shelf } from './shelf.js';
import { isPrelude, isStorable } from './storable.js';
import { addToCounts } from './upkeep.js';

export interface Hit {
  readonly key: string;
  readonly command: Command;
  readonly result: Result;
  /** What the ledger is to hold, but for ninja's run and the outputs. */
  readonly entry: Entry;
}

export class Store {
  private readonly shelf: Shelf;
  private readonly keys: Keys;
  private readonly checkout: string;
  private hits = 0;
  private misses = 0;

  constructor(
    place: Place,
    private readonly audit: Audit,
  ) {
    const { ledger } = audit;
    this.shelf = new Shelf(place);
    this.keys = new Keys(ledger, () => audit.recorder.lookups);
    this.checkout = digest(`${ledger.root}\n${ledger.builddir}`);
  }

  /** All that the step waits for must be up to date. */
  async lookUp(job: Job): Promise<Hit | undefined> {
    const { keys, audit } = this;
    const surrounding = await audit.recorder.surroundingOf(job);
    if (!surrounding || !isStorable(job, surrounding)) return undefined;
    const reads = audit.recorder.inputsOf(job, surrounding).map(this.reading);
    const command = this.commandOf(job);
    const key = keys.keyOf(job, command, reads);
    for (const result of key ? this.shelf.resultsOf(key) : []) {
      const found = (result.checkout ?? this.checkout) === this.checkout && this.stillFound(job, result);
      if (!key || !found) continue;
      const entry: Entry = {
        signature: signatureOf(job, audit.subject.writer),
        run: '',
        ran: [Date.now(), Date.now()],
        reads,
        found,
        writes: [],
        search: surrounding.search,
        asked: result.asked.length > 0 ? result.asked.map((name) => keys.local(name)) : undefined,
      };
      if (keys.namesakesOf(entry) === result.namesakes && this.shelf.has(result))
        return { key, command, result, entry };
    }
    return undefined;
  }

  /** Returns the tool's messages, or undefined where the store could not give the files. */
  restore(job: Job, { key, command, result, entry }: Hit, umask: number): string | undefined {
    const { keys, audit, shelf } = this;
    const files = result.outputs.map(([file]) => keys.local(file));
    if (!files.every((file) => isWithin(audit.ledger.builddir, file))) return undefined;
    audit.beforeRestoring(job);
    try {
      for (const [file, content, isExecutable] of result.outputs)
        shelf.copyOut(content, keys.local(file), (isExecutable ? 0o777 : 0o666) & ~umask);
    } catch {
      return undefined;
    }
    audit.recordRestored(job, entry, command, files);
    shelf.markUsed(key);
    this.hits++;
    return keys.local(result.messages);
  }

  /** For a dry run. Later look-ups go on as if it had been restored; a list, as if it had been written. */
  foresee(job: Job, hit: Hit | undefined): void {
    const { ledger, recorder } = this.audit;
    const { foreseen } = this.keys;
    if (isList(job)) {
      const reads = recorder.declared(job).map(this.reading);
      foreseen.set(job.key, { signature: '', run: '', ran: [0, 0], reads, found: [], writes: [] });
    }
    const writes = (hit?.result.outputs ?? []).map(([file, content]) => ({
      fact: ledger.facts.get('file', this.keys.local(file)),
      value: content,
    }));
    for (const { fact } of writes) if (hit) foreseen.set(fact.name, { ...hit.entry, writes });
  }

  /** For a step that has run in spite of a hit: the first output that came out otherwise. */
  differenceIn(job: Job, { result }: Hit): string | undefined {
    const { writes = [] } = this.audit.ledger.entries.get(job.key) ?? {};
    const differs = ([file, content]: Result['outputs'][number]): boolean =>
      !writes.some(
        ({ fact, value }) => fact.name === this.keys.local(file) && partsOfFingerprint(value).content === content,
      );
    const file = isPrelude(job) ? undefined : result.outputs.find(differs)?.[0];
    return file && this.keys.local(file);
  }

  /** Adds the result of a step that has been recorded. */
  keep(job: Job, messages: string): void {
    const { ledger } = this.audit;
    const entry = ledger.entries.get(job.key);
    later(async () => {
      const surrounding = await this.audit.recorder.surroundingOf(job);
      if (!entry || entry !== ledger.entries.get(job.key) || !surrounding || !isStorable(job, surrounding)) return;
      this.misses++;
      if (isSound(entry) && !this.audit.recorder.hiding.hasOtherNamesakes(entry)) this.add(job, entry, messages);
    });
  }

  close(): void {
    later(() => {
      const { hits, misses, shelf } = this;
      return hits + misses > 0 && addToCounts(shelf.place, { hits, misses, added: shelf.added });
    });
  }

  private readonly reading = (fact: Fact): Reading => fact.reading(this.audit.ledger.facts.now(fact));

  private stillFound(job: Job, result: Result): Reading[] | undefined {
    const found: Reading[] = [];
    for (const [file, content] of result.found) {
      const reading = this.reading(this.audit.ledger.facts.get('file', this.keys.local(file)));
      if (this.keys.contentOf(job, reading) !== content) return undefined;
      found.push(reading);
    }
    return found;
  }

  private commandOf({ edge, source }: Job): Command {
    const { plan, writer } = this.audit.subject;
    return onlyCommandIn(
      writer.renderParts(plan, [{ edge, names: source === undefined ? [] : [source], hasList: false }]),
    );
  }

  private add(job: Job, entry: Entry, messages: string): void {
    const { keys, shelf } = this;
    const { root, builddir } = this.audit.ledger;
    const key = keys.keyOf(job, this.commandOf(job), entry.reads);
    const found = keys.contentsOf(job, entry.found);
    if (!key || !found) return;
    let holdsPaths = false;
    const outputs = entry.writes.map(({ fact: { name }, value }) => {
      const { content = '', mode = '' } = partsOfFingerprint(value);
      const stats = statOf(name);
      let before: Buffer = Buffer.alloc(0);
      const look = (piece: Buffer): void => {
        const text = Buffer.concat([before, piece]);
        holdsPaths ||= text.includes(root) || text.includes(builddir);
        before = text.subarray(-Buffer.byteLength(root + builddir));
      };
      if ((stats?.size ?? 0) > shelf.place.limit) throw new Error(`${name} is too large`);
      if (contentOf(name, isShared(job) ? look : undefined) !== content) throw new Error(`${name} has changed`);
      shelf.addFile(name, content, stats);
      return [keys.portable(name), content, Boolean(parseInt(mode, 8) & 0o100)] as const;
    });
    shelf.addResult(key, {
      found,
      asked: (entry.asked ?? []).map((name) => keys.portable(name)),
      namesakes: keys.namesakesOf(entry),
      outputs,
      messages: keys.portable(messages),
      checkout: holdsPaths ? this.checkout : undefined,
    });
  }
}
