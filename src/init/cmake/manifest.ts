/** What only CMake's own ninja manifest says, where no generator expression or target name is left. */

import path from 'node:path';
import { unique } from '../../base/lists.js';
import { reach } from '../../base/walk.js';

export interface CustomCommand {
  /** Absolute, as the inputs are. */
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  /** Shell text. */
  readonly command: string;
  /** The custom target whose command it is, or the product before or after whose link it runs. */
  readonly of?: { readonly target: string } | { readonly product: string };
}

export interface Manifest {
  readonly commands: readonly CustomCommand[];
  /** All that a plain build makes, with `DIRECTORY/all` for each directory that takes part. */
  readonly byDefault: ReadonlySet<string>;
}

const STATEMENT = /^build ((?:\$.|[^:$\n])*): (\S+)(.*)((?:\n {2}.*)*)/gm;
/** The output that a custom target has for ninja's sake. */
const MARKER = /\/CMakeFiles\/([^/]+?)(?:\.util)?$/;

function unescaped(text: string): string {
  return text.replace(/\$([ :$])/g, '$1');
}

export function parseManifest(text: string, build: string): Manifest {
  const files = (list = ''): string[] =>
    unique((list.match(/(?:\$.|[^ $|])+/g) ?? []).map((each) => path.resolve(build, unescaped(each))));
  const explicit = (list: string): string[] => files(list.split(/ \|\|? /)[0]);
  const commands: CustomCommand[] = [];
  const needs = new Map<string, string[]>();
  for (const [, left = '', rule, right = '', variables = ''] of text.matchAll(STATEMENT)) {
    const all = explicit(left);
    const inputs = files(right);
    for (const file of all) needs.set(file, inputs);
    for (const [, name, command = ''] of variables.matchAll(/^ {2}(COMMAND|PRE_LINK|POST_BUILD) = (?!:$)(.*)/gm)) {
      const common = { inputs: explicit(right), command: unescaped(command) };
      const target = MARKER.exec(all[0] ?? '')?.[1];
      const outputs = all.filter((file) => !file.includes('/CMakeFiles/'));
      if (name !== 'COMMAND') commands.push({ ...common, inputs: [], outputs: [], of: { product: all[0] ?? '' } });
      else if (rule === 'CUSTOM_COMMAND') commands.push({ ...common, outputs, ...(target && { of: { target } }) });
    }
  }
  return { commands, byDefault: reach([`${build}/all`], (file) => needs.get(file) ?? []) };
}
