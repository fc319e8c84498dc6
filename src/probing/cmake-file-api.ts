/** What CMake says of a project that it has configured, through its file API. The types have only the fields in use. */

import fs from 'node:fs';
import path from 'node:path';
import { replaceFile } from '../system/files.js';

const API = '.cmake/api/v1';
const KINDS = ['codemodel-v2', 'cmakeFiles-v1', 'cache-v2'] as const;

/** Shell text. */
export interface Fragment {
  readonly fragment: string;
  readonly role?: 'flags' | 'libraries' | 'libraryPath' | 'frameworkPath';
}

export interface CompileGroup {
  readonly language: string;
  readonly sourceIndexes: readonly number[];
  readonly compileCommandFragments?: readonly Fragment[];
  readonly includes?: readonly { readonly path: string; readonly isSystem?: boolean }[];
  readonly defines?: readonly { readonly define: string }[];
  readonly precompileHeaders?: readonly { readonly header: string }[];
  readonly languageStandard?: { readonly standard: string };
}

/** Sources are from the top source directory, and artifacts from the top build directory, unless they are absolute. */
export interface CMakeTarget {
  readonly name: string;
  readonly id: string;
  readonly type: 'EXECUTABLE' | `${'STATIC' | 'SHARED' | 'MODULE' | 'OBJECT' | 'INTERFACE'}_LIBRARY` | 'UTILITY';
  readonly paths: { readonly source: string; readonly build: string };
  readonly artifacts?: readonly { readonly path: string }[];
  readonly sources: readonly { readonly path: string; readonly isGenerated?: boolean }[];
  readonly compileGroups?: readonly CompileGroup[];
  readonly link?: { readonly language: string; readonly commandFragments?: readonly Fragment[] };
  readonly dependencies?: readonly { readonly id: string }[];
}

export interface Installer {
  readonly type: string;
  /** The build directory whose rule it is, from the top one. */
  readonly directory: string;
  readonly destination?: string;
  readonly paths?: readonly (string | { readonly from: string; readonly to: string })[];
  readonly isExcludeFromAll?: boolean;
  readonly targetId?: string;
  readonly fileSetDirectories?: readonly string[];
  readonly exportName?: string;
  readonly exportTargets?: readonly { readonly id: string }[];
}

export interface FileApiReply {
  /** The directory of the top CMakeLists.txt. */
  readonly source: string;
  readonly targets: readonly CMakeTarget[];
  /** Empty before CMake 3.21. */
  readonly installers: readonly Installer[];
  /** The files that CMake read, absolute. */
  readonly inputs: readonly string[];
  readonly cache: ReadonlyMap<string, string>;
}

interface Reference {
  readonly jsonFile?: string;
}

interface CodeModel {
  readonly paths: { readonly source: string };
  readonly configurations: readonly { readonly targets: Reference[]; readonly directories: Reference[] }[];
}

/** To be called before CMake runs. */
export function askFileApi(build: string): void {
  for (const kind of KINDS) replaceFile(`${build}/${API}/query/${kind}`, '');
}

/** Of the first configuration, which most generators have alone. */
export function readFileApi(build: string): FileApiReply {
  const folder = `${build}/${API}/reply`;
  const read = <T>({ jsonFile }: Reference): T => JSON.parse(fs.readFileSync(`${folder}/${jsonFile}`, 'utf8')) as T;
  const newest = fs
    .readdirSync(folder)
    .filter((name) => name.startsWith('index-'))
    .sort()
    .at(-1);
  const { reply } = read<{ reply: Record<(typeof KINDS)[number], Reference> }>({ jsonFile: newest ?? 'index.json' });
  const { paths, configurations } = read<CodeModel>(reply['codemodel-v2']);
  const { targets = [], directories = [] } = configurations[0] ?? {};
  const { inputs } = read<{ inputs: { path: string }[] }>(reply['cmakeFiles-v1']);
  const { entries } = read<{ entries: { name: string; value: string }[] }>(reply['cache-v2']);
  return {
    source: paths.source,
    targets: targets.map((each) => read<CMakeTarget>(each)),
    installers: directories
      .flatMap((each) => (each.jsonFile ? read<{ installers: Installer[]; paths: { build: string } }>(each) : []))
      .flatMap(({ installers, paths: { build: directory } }) => installers.map((each) => ({ ...each, directory }))),
    inputs: inputs.map((input) => path.resolve(paths.source, input.path)),
    cache: new Map(entries.map(({ name, value }) => [name, value])),
  };
}
