/** The custom commands in CMake's own ninja manifest, where no generator expression or target name is left. */

import path from 'node:path';
import { unique } from '../../base/lists.js';

export interface CustomCommand {
  /** Absolute, as the inputs are. */
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  /** Shell text. */
  readonly command: string;
}

const STATEMENT = /^build ((?:\$.|[^:$\n])*): CUSTOM_COMMAND(.*)\n {2}COMMAND = (.*)/gm;

function unescaped(text: string): string {
  return text.replace(/\$([ :$])/g, '$1');
}

export function parseCustomCommands(manifest: string, build: string): CustomCommand[] {
  const files = (text: string): string[] => {
    const [explicit = ''] = text.split(/ \|\|? /);
    return unique((explicit.match(/(?:\$.|[^ $])+/g) ?? []).map((each) => path.resolve(build, unescaped(each))));
  };
  return [...manifest.matchAll(STATEMENT)].map(([, outputs = '', inputs = '', command = '']) => ({
    outputs: files(outputs),
    inputs: files(inputs),
    command: unescaped(command),
  }));
}
