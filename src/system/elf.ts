/** The dynamic section of an ELF file: what it loads, and from where. */

import { baseName, directoryName } from '../base/paths.js';
import { UserError } from '../base/user-error.js';

const PT_LOAD = 1;
const PT_DYNAMIC = 2;
const DT_NULL = 0;
const DT_NEEDED = 1;
const DT_STRTAB = 5;
const DT_SONAME = 14;
const DT_RPATH = 15;
const DT_RUNPATH = 29;
const DT_VERNEED = 0x6ffffffe;
const EM_MIPS = 8;
/** Its value counts from its own entry. */
const DT_MIPS_RLD_MAP_REL = 0x70000035;

export const NO_ROOM = 'its run paths need more room than the link left; choose a libdir that is nearer to it';

interface Entry {
  readonly at: number;
  readonly tag: number;
  readonly value: number;
}

export class Elf {
  private readonly view: DataView;
  /** Of an address, in bytes. */
  private readonly width: 4 | 8;
  private readonly isLittle: boolean;
  private readonly segments: { type: number; offset: number; address: number; size: number }[];
  private readonly entries: Entry[] = [];

  /** Undefined for any other kind of file, and for one that is cut short. */
  static of(bytes: Buffer | undefined): Elf | undefined {
    try {
      return bytes?.toString('latin1', 0, 4) === '\x7fELF' ? new Elf(bytes) : undefined;
    } catch {
      return undefined;
    }
  }

  private constructor(private readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.isLittle = bytes[5] === 1;
    const width = (this.width = bytes[4] === 2 ? 8 : 4);
    const table = this.read(24 + width);
    this.segments = Array.from({ length: this.read(32 + 3 * width, 2) }, (_, index) => {
      const at = table + index * this.read(30 + 3 * width, 2);
      const field = (position: number): number => this.read(at + position * width);
      return { type: this.read(at, 4), offset: field(1), address: field(2), size: field(4) };
    });
    const dynamic = this.segments.find(({ type }) => type === PT_DYNAMIC);
    for (let at = dynamic?.offset ?? 0; dynamic && this.read(at) !== DT_NULL; at += 2 * width)
      this.entries.push({ at, tag: this.read(at), value: this.read(at + width) });
  }

  get soname(): string | undefined {
    return this.texts(DT_SONAME)[0];
  }

  get needed(): string[] {
    return this.texts(DT_NEEDED);
  }

  get hasRunPaths(): boolean {
    return this.tagged(DT_RPATH, DT_RUNPATH).length > 0;
  }

  /** Changes the bytes in place, once. Those to add go first. Unless it `keepsRpath`, they become a DT_RUNPATH. */
  changeRunPaths(remove: readonly string[], add: readonly string[], keepsRpath: boolean): void {
    this.loadByName(remove);
    // A linker that writes both gives them the same text.
    const entries = this.tagged(DT_RPATH, DT_RUNPATH);
    const [first] = entries;
    if (!first) return;
    const old = this.text(first.value);
    const text = [...new Set([...add, ...old.split(':').filter((each) => !remove.includes(each))])].join(':');
    if (Buffer.byteLength(text) > Buffer.byteLength(old)) throw new UserError(NO_ROOM);
    const start = this.textStart(first.value);
    if (text !== old) this.bytes.fill(0, start, start + Buffer.byteLength(old)).write(text, start);
    if (text === '') this.drop(entries);
    else if (!keepsRpath && entries.length === 1) this.write(first.at, DT_RUNPATH);
  }

  /** A library with no soname is needed by its whole path. The end of that text is its name. */
  private loadByName(directories: readonly string[]): void {
    const shorten = (at: number, width: 4 | 8): void => {
      const file = this.text(this.read(at, width));
      if (!directories.includes(directoryName(file))) return;
      this.write(at, this.read(at, width) + Buffer.byteLength(file) - Buffer.byteLength(baseName(file)), width);
    };
    for (const { at } of this.tagged(DT_NEEDED)) shorten(at + this.width, this.width);
    // The versions that it needs name their libraries again.
    for (const { value } of this.tagged(DT_VERNEED)) {
      for (let at = this.offsetOf(value), next = 1; next > 0; at += next) {
        shorten(at + 4, 4);
        next = this.read(at + 12, 4);
      }
    }
  }

  private drop(gone: readonly Entry[]): void {
    const { width } = this;
    const kept = this.entries.filter((entry) => !gone.includes(entry));
    const contents = kept.map(({ at }) => Buffer.from(this.bytes.subarray(at, at + 2 * width)));
    for (const [index, { at }] of this.entries.entries()) {
      this.bytes.fill(contents[index] ?? 0, at, at + 2 * width);
      const moved = kept[index];
      if (moved?.tag === DT_MIPS_RLD_MAP_REL && this.read(18, 2) === EM_MIPS)
        this.write(at + width, moved.value + moved.at - at);
    }
  }

  private tagged(...tags: readonly number[]): Entry[] {
    return this.entries.filter(({ tag }) => tags.includes(tag));
  }

  private texts(tag: number): string[] {
    return this.tagged(tag).map(({ value }) => this.text(value));
  }

  private text(index: number): string {
    const start = this.textStart(index);
    return this.bytes.toString('utf8', start, this.bytes.indexOf(0, start));
  }

  private textStart(index: number): number {
    return this.offsetOf(this.tagged(DT_STRTAB)[0]?.value ?? 0) + index;
  }

  private offsetOf(wanted: number): number {
    const segment = this.segments.find(
      ({ type, address, size }) => type === PT_LOAD && address <= wanted && wanted < address + size,
    );
    if (!segment) throw new UserError('its dynamic section is damaged');
    return wanted - segment.address + segment.offset;
  }

  private read(at: number, width: 2 | 4 | 8 = this.width): number {
    const { view, isLittle } = this;
    if (width === 8) return Number(view.getBigUint64(at, isLittle));
    return width === 4 ? view.getUint32(at, isLittle) : view.getUint16(at, isLittle);
  }

  private write(at: number, value: number, width: 4 | 8 = this.width): void {
    if (width === 8) this.view.setBigUint64(at, BigInt(value), this.isLittle);
    else this.view.setUint32(at, value, this.isLittle);
  }
}
