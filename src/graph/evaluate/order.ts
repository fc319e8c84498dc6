/** Which configs and archs a target has, and the order in which its lines run. */

import { append, unique } from '../../base/lists.js';
import type { Section } from '../model.js';
import type { Line } from '../syntax/parser.js';

function inConfig({ configs }: Section, config: string | undefined): boolean {
  return !configs || (config !== undefined && configs.includes(config));
}

export function declaredConfigs(sections: readonly Section[]): string[] {
  return unique(sections.flatMap(({ opened, configs }) => (opened?.command === 'config' ? (configs ?? []) : [])));
}

export function configsOf(global: readonly Section[], own: readonly Section[]): (string | undefined)[] {
  const definitions = own.filter(({ opened }) => opened?.command === 'target');
  const isConfined = definitions.every(({ configs }) => configs);
  const inherited = isConfined ? definitions.flatMap(({ configs }) => configs ?? []) : declaredConfigs(global);
  const configs = unique([...inherited, ...declaredConfigs(own)]);
  return configs.length > 0 || isConfined ? configs : [undefined];
}

/** The `arch` blocks that apply in a config. */
export function archBlocks(sections: readonly Section[], config: string | undefined): Section[] {
  return sections.filter((section) => section.opened?.command === 'arch' && inConfig(section, config));
}

const ROLE_RANK = { global: 0, target: 1, extend: 2 } as const;

function rank({ role, configs, archs }: Section): number {
  const inAConfig = Number(configs !== undefined);
  return archs ? 6 + ROLE_RANK[role] * 2 + inAConfig : inAConfig * 3 + ROLE_RANK[role];
}

export function linesFor(sections: readonly Section[], config: string | undefined, arch: string | undefined): Line[] {
  const applying = sections.filter(
    (section) => inConfig(section, config) && (!section.archs || (arch !== undefined && section.archs.includes(arch))),
  );
  const lines: Line[] = [];
  // The sort is stable, so each group stays in reading order.
  for (const section of applying.sort((a, b) => rank(a) - rank(b))) append(lines, section.lines);
  return lines;
}
