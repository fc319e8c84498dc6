/** CTest takes it that the whole build tree is there. This finds the files and products that a test may look for. */

import { addTo, unique } from '../../base/lists.js';
import { baseName, directoryName } from '../../base/paths.js';
import { reach } from '../../base/walk.js';
import { line } from '../lines.js';
import type { Draft } from './draft.js';
import { fileWords } from './file-words.js';
import type { Generated } from './generated.js';
import type { Links } from './links.js';
import { pathWord } from './paths.js';
import { installedFiles } from './run.js';
import type { Target } from './targets.js';
import type { Templates } from './templates.js';
import { word } from './words.js';

/** A longer file is data, and no script. */
const LONGEST_SCRIPT = 1 << 18;

function namesIn(text: string): string[] {
  return text.length > LONGEST_SCRIPT ? [] : unique(text.match(/[\p{L}\p{N}_.+-]+/gu) ?? []);
}

export class TestNeeds {
  /** The generated files that commands name. */
  private readonly named = new Set<string>();
  /** The names that may be of files, in all tests. */
  private readonly mentioned = new Set<string>();
  private readonly written = new Map<string, string[]>();
  private readonly inPrograms = new Map<Target, string[]>();

  constructor(
    private readonly draft: Draft,
    private readonly links: Links,
    private readonly generated: Generated,
    private readonly templates: Templates,
  ) {
    for (const file of draft.report.written.keys()) addTo(this.written, baseName(file), file);
  }

  /** Takes note of the files in a test's command. Returns the products that those, or their like, mention. */
  note(files: readonly string[]): Target[] {
    const { draft, links, generated } = this;
    for (const file of files) if (generated.has(file)) this.named.add(file);
    const starts = files.flatMap((file) => {
      const product = links.productAt(file);
      return product ? this.namesInProgram(product) : namesIn(this.textOf(file));
    });
    // One script may read another. What is compiled says nothing of the build tree by naming a header.
    const names = reach(starts, (name) =>
      (this.written.get(name) ?? []).flatMap((file) => (generated.isMade(file) ? [] : namesIn(this.textOf(file)))),
    );
    for (const name of names) this.mentioned.add(name);
    return draft.targets.filter((each) => each.isLoadable() && names.has(baseName(links.productPath(each))));
  }

  /** Has the files put where CMake has them, whenever one of these programs is built. */
  write(users: readonly Target[]): void {
    const { draft, templates, generated } = this;
    const { paths, report, survey } = draft;
    const installed = installedFiles(report.release);
    const built = report.commands.flatMap(({ outputs }) => outputs.filter((file) => report.byDefault.has(file)));
    const copies = new Map<string, string[]>();
    const made = new Map<string, string[]>();
    const makers: Target[] = [];
    for (const file of users.length > 0 ? unique([...report.written.keys(), ...built, ...this.named]) : []) {
      const folder = paths.inBuild(directoryName(file));
      const original = templates.originalOf(file);
      const isWanted =
        this.named.has(file) ||
        (!generated.isMade(file) &&
          (this.mentioned.has(baseName(file)) || (original !== undefined && !installed.includes(file))));
      if (folder === undefined || !isWanted) continue;
      if (original !== undefined && baseName(original) === baseName(file)) {
        addTo(copies, folder, original);
        continue;
      }
      const output = generated.outputFor(file);
      if (output) makers.push(output.owner);
      if (output) addTo(made, folder, pathWord(output.name));
    }
    if (copies.size + made.size === 0) return;
    const holder = draft.addTarget('test_data');
    for (const maker of makers) holder.requiresHeaders.add(maker);
    for (const folder of unique([...copies.keys(), ...made.keys()])) {
      const words = [...fileWords(copies.get(folder) ?? [], survey), ...(made.get(folder) ?? [])];
      holder.lines.product.push(...line('copy', [...words, word(folder)]));
    }
    for (const user of users) user.requires.add(holder);
  }

  private textOf(file: string): string {
    const { report, paths, survey } = this.draft;
    const own = paths.inSource(file);
    return (report.written.get(file) ?? (own === undefined ? undefined : survey.bytes(own)))?.toString() ?? '';
  }

  /** Those in its strings, and in the macros that it is given. */
  private namesInProgram(program: Target): string[] {
    let names = this.inPrograms.get(program);
    if (names) return names;
    const { paths } = this.draft;
    const code = unique(program.units.map(({ file }) => file)).map((file) => this.textOf(file));
    const strings = code.flatMap((text) => text.match(/"(?:[^"\\\n]|\\.)*"/g) ?? []);
    const isMessage = (text: string): boolean => /\s/.test(text) && !/\/|\w\.\w/.test(text);
    const macros = unique(program.units.flatMap(({ flags }) => flags))
      .flatMap((flag) => /^-D\w+=(.*)/.exec(flag)?.[1] ?? [])
      .map((text) => paths.portable(text, (file) => (paths.inCheckout(file) === undefined ? undefined : '')));
    names = unique([...strings, ...macros].filter((text) => !isMessage(text)).flatMap(namesIn));
    this.inPrograms.set(program, names);
    return names;
  }
}
