/** The targets and their flags as the blocks of a file. */

import { addTo, unique } from '../../base/lists.js';
import { block, blockOf, line } from '../lines.js';
import { CONFIGS, type Setting, type Target } from './targets.js';
import { word } from './words.js';

const ORDER = ['include', 'export FLAGS', 'add FLAGS'];
/** With more flags than this, macros get a line of their own. */
const FEW_FLAGS = 4;

function plainLines(settings: readonly Setting[]): string[] {
  return unique([...ORDER, ...settings.map(({ command }) => command).sort()]).flatMap((command) => {
    const words = unique(settings.flatMap((each) => (each.command === command ? each.word : [])));
    const macros = words.filter((each) => /^['"]*-[DU]/.test(each));
    const others = words.filter((each) => !macros.includes(each));
    return (words.length > FEW_FLAGS ? [others, macros] : [[...others, ...macros]]).flatMap((some) =>
      line(command, some),
    );
  });
}

function inConfig(settings: readonly Setting[], config: Setting['config']): string[] {
  return plainLines(settings.filter((each) => each.config === config));
}

function settingLines(settings: readonly Setting[]): string[] {
  return [
    ...inConfig(settings, undefined),
    ...CONFIGS.flatMap((name) => block(`config ${name}`, inConfig(settings, name))),
  ];
}

/** The lines outside any target, and each config's block, which has to be there even with no lines. */
export function globalParagraphs(all: readonly Setting[]): string[][] {
  return [
    inConfig(all, undefined),
    ...CONFIGS.map((name) => [`config ${name} {`, ...inConfig(all, name).map((each) => `\t${each}`), '}']),
  ];
}

/** Less those that arrive through another, and libraries of headers that have nothing to say. */
function requirementLines(target: Target, isSilent: (other: Target) => boolean): string[] {
  const arrives = (other: Target, through: Target): boolean => through !== other && !other.reached().has(through);
  const requires = [...target.requires].filter((other) => !isSilent(other));
  const linked = requires.filter(
    (other) =>
      !requires.some((each) => arrives(other, each) && each.type !== 'SHARED_LIBRARY' && each.linked().has(other)),
  );
  const all = [...requires, ...target.requiresHeaders];
  const seen = [...target.requiresHeaders].filter(
    (other) =>
      !requires.includes(other) &&
      !all.some((each) => arrives(other, each) && !each.reached().has(target) && each.reached().has(other)),
  );
  const names = (targets: readonly Target[]): string[] => targets.map(({ name }) => word(name));
  return [...line('require', names(linked)), ...line('require_headers', names(seen))];
}

/** With `${target}` for its name, so that targets which differ in nothing else can share a block. */
function anonymous(lines: readonly string[], name: string): string[] {
  const namesake = new RegExp(`(?<=\\S.*[ /@"])(?<!\\$\\{@)${name.replace(/\W/g, '\\$&')}(?![\\w-])`, 'g');
  return lines.map((each) =>
    /^(?:sources|executable|module|test|install) /.test(each) ? each.replace(namesake, '${target}') : each,
  );
}

export function targetParagraphs(targets: readonly Target[]): string[][] {
  const isSilent = (target: Target): boolean =>
    [...target.reached()].every((each) => each.settings.length + Object.values(each.lines).flat().length === 0);
  const body = (target: Target, own: readonly Setting[]): string[] => [
    ...requirementLines(target, isSilent),
    ...settingLines(own),
    ...Object.values(target.lines).flat(),
  ];
  const alike = new Map<string, Target[]>();
  for (const target of targets.filter((each) => !isSilent(each)))
    addTo(alike, anonymous(body(target, target.settings), target.name).join('\n'), target);

  // What several blocks would say is said once, in an `extend` of them all.
  const keyOf = (setting: Setting): string => JSON.stringify(setting);
  const holders = new Map<string, Target[][]>();
  for (const group of alike.values())
    for (const key of unique(group.flatMap(({ settings }) => settings).map(keyOf))) addTo(holders, key, group);
  const extensions = new Map<string, Setting[]>();
  const blocks = [...alike.values()].flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    const own = first.settings.filter((setting) => {
      const groups = holders.get(keyOf(setting)) ?? [];
      if (groups.length > 1)
        addTo(
          extensions,
          groups
            .flat()
            .map(({ name }) => word(name))
            .join('\n'),
          setting,
        );
      return groups.length === 1;
    });
    const lines = body(first, own);
    const shown = group.length > 1 ? anonymous(lines, first.name) : lines;
    return [
      blockOf(
        'target',
        group.map(({ name }) => word(name)),
        shown.length > 0 ? shown : ['# Only headers.'],
      ),
    ];
  });
  return [
    ...blocks,
    ...[...extensions].map(([names, some]) => blockOf('extend', names.split('\n'), settingLines(some))),
  ];
}
