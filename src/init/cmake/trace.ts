/** The commands that CMake ran, with their arguments expanded. */

import { addTo } from '../../base/lists.js';
import { directoryName } from '../../base/paths.js';

export interface Call {
  /** In lower case. */
  readonly command: string;
  /** As they were written: a list is one argument, with semicolons. */
  readonly args: readonly string[];
  /** It stands in a file of the project, and not in one of CMake's or of a package. */
  readonly isOwn: boolean;
  readonly file: string;
  readonly index: number;
}

export function parseTrace(text: string, isOwn: (file: string) => boolean): Call[] {
  return text
    .split('\n')
    .slice(1, -1)
    .map((line, index) => {
      const { cmd, args, file } = JSON.parse(line) as { cmd: string; args: string[]; file: string };
      return { command: cmd.toLowerCase(), args, isOwn: isOwn(file), file, index };
    });
}

/** With the lists taken apart, as the build tree sees them. */
export function itemsOf(args: readonly string[]): string[] {
  return args.flatMap((arg) => arg.replace(/\$<BUILD_INTERFACE:([^<>]*)>/g, '$1').split(';')).filter(Boolean);
}

export class Trace {
  private readonly byCommand = new Map<string, Call[]>();
  private readonly properties = new Map<string, string[]>();

  constructor(readonly calls: readonly Call[]) {
    for (const call of calls) addTo(this.byCommand, call.command, call);
    for (const { command, args } of this.all('set_target_properties', 'set_property')) {
      const items = itemsOf(args);
      const start = items.findIndex((item) => /^PROPERT(?:Y|IES)$/.test(item));
      for (const name of command === 'set_property' && items[0] !== 'TARGET' ? [] : items.slice(0, start))
        for (const item of items.slice(start + 1)) addTo(this.properties, name, item);
    }
  }

  all(...commands: readonly string[]): Call[] {
    return commands.flatMap((command) => this.byCommand.get(command) ?? []).sort((a, b) => a.index - b.index);
  }

  own(...commands: readonly string[]): Call[] {
    return this.all(...commands).filter(({ isOwn }) => isOwn);
  }

  /** What the `target_…` commands give one target, after these keywords. With no keyword, all is public. */
  given(command: string, target: string, keywords: readonly string[] = ['PUBLIC', 'PRIVATE', 'INTERFACE']): string[] {
    return this.all(command).flatMap(({ args: [name, ...rest] }) => {
      let scope = 'PUBLIC';
      return (name === target ? itemsOf(rest) : []).filter((item) => {
        const keyword = /^(?:LINK_)?(PUBLIC|PRIVATE|INTERFACE)$/.exec(item)?.[1];
        scope = keyword ?? scope;
        return !keyword && keywords.includes(scope) && !/^(?:SYSTEM|BEFORE|AFTER|debug|optimized|general)$/.test(item);
      });
    });
  }

  /** Where its relative paths start. */
  directoryOf(target: string): string {
    const definition = this.all('add_library', 'add_executable').find(({ args }) => args[0] === target);
    const list = this.calls.findLast(
      ({ file, index }) => index <= (definition?.index ?? 0) && file.endsWith('/CMakeLists.txt'),
    );
    return directoryName(list?.file ?? '');
  }

  /** The names and values of the properties that were set on a target, in one list. */
  propertiesOf(target: string): readonly string[] {
    return this.properties.get(target) ?? [];
  }

  /** The last value that a property was set to. */
  property(target: string, name: string): string | undefined {
    const all = this.propertiesOf(target);
    return all.includes(name) ? (all[all.lastIndexOf(name) + 1] ?? '') : undefined;
  }
}
