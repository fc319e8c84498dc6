/**
 * For sources whose module lines only the build can tell: reads them from the preprocessor's output, and then tells
 * the compiler and ninja what each imports.
 */

import fs from 'node:fs';
import { digest } from '../base/digest.js';
import { commandLine } from '../base/shell.js';
import { didYouMean } from '../graph/diagnostic.js';
import { writeIfChanged } from '../system/files.js';
import { type InterfaceFile, mapperFor, wiringFor } from './flags.js';
import { type ImportProblem, Imports, type Unit } from './imports.js';
import { type ModuleLine, type ModuleLines, readModuleLines } from './lines.js';
import { isLibraryModule, type Support } from './support.js';

export interface CollatedUnit {
  readonly source: string;
  /** Or the scan that has them. */
  readonly lines: ModuleLines | string;
  readonly interface: string | undefined;
  /** Its place in `sights`. */
  readonly sight: number;
  /** For those that this job is for. */
  readonly object?: string | undefined;
  /** The flags for its prelude, if it turns out to declare no module. */
  readonly prelude?: string | undefined;
}

export interface CollateJob {
  readonly compiler: string;
  readonly dialect: Support['dialect'];
  readonly problem: string | undefined;
  readonly target: string;
  readonly units: readonly CollatedUnit[];
  /** Each is the places in `units` of those that a unit can import. */
  readonly sights: readonly (readonly number[])[];
  /** The modules of the whole config, each with its target. */
  readonly homes: readonly (readonly [module: string, target: string])[];
}

export function dyndepFor(object: string): string {
  return `${object}.dd`;
}

export function responseFor(object: string): string {
  return `${object}.modules`;
}

/** Less what the headers brought. */
function ownText(preprocessed: string): string {
  let depth = 0;
  const pieces = preprocessed.split(/^(?=# \d+ ")/m).filter((piece) => {
    const flag = /^# \d+ ".*" ([12])/.exec(piece)?.[1];
    if (flag) depth += flag === '1' ? 1 : -1;
    return depth === 0;
  });
  return pieces.join('');
}

/** Replaces a preprocessed source with its module lines, and with a digest that makes it change when the source does. */
export function scan(file: string): void {
  const text = fs.readFileSync(file, 'utf8');
  fs.writeFileSync(file, JSON.stringify({ ...readModuleLines(ownText(text)), digest: digest(text) }));
}

type Read = Omit<CollatedUnit, 'lines'> & Unit & { readonly scan: string | undefined };

function read(unit: CollatedUnit): Read {
  const { lines } = unit;
  return typeof lines === 'string'
    ? { ...unit, scan: lines, lines: JSON.parse(fs.readFileSync(lines, 'utf8')) as ModuleLines }
    : { ...unit, scan: undefined, lines };
}

function whyMissing(name: string, { compiler, dialect, target, homes }: CollateJob, units: readonly Unit[]): string {
  if (isLibraryModule(name)) {
    const cure = dialect === 'clang' ? "add '-stdlib=libc++' to CXX_FLAGS and LN_FLAGS" : 'that takes GCC 15';
    return `the library of '${compiler}' has no module '${name}'; ${cure}, or include the headers`;
  }
  const home = homes.find(([module]) => module === name)?.[1];
  if (home !== undefined && home !== target)
    return `the module '${name}' is in a target that '${target}' does not reach; add 'require ${home}' to '${target}'`;
  const names = units.flatMap(({ lines }) => lines.provides?.name ?? []);
  return `no source declares the module '${name}'; ${didYouMean(name, names) ?? `add one with 'export module ${name};' to 'sources'`}`;
}

/** clang's preprocessor miscounts after a raw string of several lines, so the source has the last word. */
function lineIn(source: string, { name, line }: ModuleLine): number {
  const { provides, imports } = readModuleLines(fs.readFileSync(source, 'utf8'));
  const written = [provides, ...imports].filter((each) => each?.name === name);
  return (written.length === 1 && written[0]?.line) || line;
}

function interfaceOf({ lines, interface: file }: Read): InterfaceFile | undefined {
  return lines.provides && file !== undefined ? { name: lines.provides.name, file } : undefined;
}

/** The ledger knows nothing of what a dyndep file adds, so the file itself changes with each unit that is reached. */
function dyndepText(object: string, reached: readonly Read[]): string {
  const spelled = (file = ''): string => file.replace(/[$ :]/g, '$$$&');
  const versions = reached.map((each) => fs.statSync(each.scan ?? each.interface ?? '').mtimeMs);
  const inputs = reached.map((each) => spelled(each.interface)).join(' ');
  return `ninja_dyndep_version = 1\n# ${versions.join(' ')}\nbuild ${spelled(object)}: dyndep | ${inputs}\n`;
}

function wire({ dialect }: CollateJob, unit: Read, object: string, reached: readonly Read[]): void {
  const { module, imports } = unit.lines;
  const interfaces = reached.flatMap((each) => interfaceOf(each) ?? []);
  const { flags, mapper } = wiringFor(dialect, object, interfaceOf(unit), interfaces);
  const isUnit = module !== undefined || imports.length > 0;
  writeIfChanged(
    responseFor(object),
    `${commandLine(module === undefined && unit.prelude, isUnit ? flags : '-x c++')}\n`,
  );
  if (mapper) writeIfChanged(mapperFor(object), mapper.lines.map((line) => `${line}\n`).join(''));
  writeIfChanged(dyndepFor(object), dyndepText(object, reached));
}

/** Returns the errors, as a compiler would print them. */
export function collate(job: CollateJob): string[] {
  const units = job.units.map(read);
  const seenBy = ({ sight }: Read): Read[] => job.sights[sight]?.flatMap((place) => units[place] ?? []) ?? [];
  const imports = new Imports<Read>((user, name) => seenBy(user).filter(({ lines }) => lines.provides?.name === name));
  const problemOf = (unit: Read): ImportProblem | undefined => {
    const line = unit.lines.provides ?? unit.lines.imports[0];
    return line && job.problem ? { line, message: job.problem } : imports.problemOf(unit);
  };
  const errors = new Map<string, string>();
  for (const unit of units) {
    if (unit.object === undefined) continue;
    const problem = problemOf(unit);
    if (!problem) {
      wire(job, unit, unit.object, imports.reachedBy(unit));
      continue;
    }
    const { line, message = whyMissing(line.name, job, seenBy(unit)) } = problem;
    if (!errors.has(message)) errors.set(message, `${unit.source}:${lineIn(unit.source, line)}:1: error: ${message}`);
  }
  return [...errors.values()];
}
