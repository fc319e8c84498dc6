/** The mistakes that only show in the whole project. */

import { ListFilter } from '../../base/list-memos.js';
import { append } from '../../base/lists.js';
import { type Diagnostic, hasErrors, warning } from '../diagnostic.js';
import { ownAssignments } from '../history.js';
import type { Assignment, Reference, Slice, Variant } from '../model.js';
import type { Line } from '../syntax/parser.js';
import type { World } from '../world/world.js';
import type { Outline } from './outline.js';

const MAKE_VARIABLES = new Map([
  ['CFLAGS', "write 'add C_FLAGS …'"],
  ['CXXFLAGS', "write 'add CXX_FLAGS …'"],
  ['CPPFLAGS', "write 'add FLAGS …'"],
  ['LDFLAGS', "write 'add LN_FLAGS …'"],
  ['LIBS', "write 'libraries NAME…', with no -l"],
]);

const MAKES_A_LIBRARY = /(?:^|\s)(-shared|-dynamiclib)(?=\s|$)/;

function isUsed(name: string, { global, targets }: Outline, variants: readonly Variant[], world: World): boolean {
  const mention = new RegExp(`\\$\\{?${name}\\b`);
  const mentions = ({ args, block = [] }: Line): boolean =>
    args.some(({ text }) => mention.test(text)) || block.some(mentions);
  const isFilledIn = ({ generated, expansions }: Slice): boolean =>
    generated?.configured.some(({ names }) => names.has(name)) ||
    expansions.some(({ input }) => {
      const content = !world.isOwnOutput(input) && world.text(input);
      return content && 'text' in content && mention.test(content.text);
    });
  return (
    [global, ...targets.values()].some((sections) => sections.some(({ lines }) => lines.some(mentions))) ||
    variants.some(({ slices }) => slices.some(isFilledIn))
  );
}

/** Those that a variant has, if the rest of the project does not excuse them. */
function suspectsIn({ slices }: Variant): Assignment[] {
  const found: Assignment[] = [];
  for (const { variables } of slices) {
    const linking = variables.get('LN_FLAGS');
    if (linking && MAKES_A_LIBRARY.test(linking.marked))
      append(
        found,
        ownAssignments(linking).filter(({ piece }) => MAKES_A_LIBRARY.test(piece)),
      );
    for (const name of MAKE_VARIABLES.keys())
      if (variables.has(name)) append(found, ownAssignments(variables.get(name)));
  }
  return found;
}

export class ProjectMistakes {
  private readonly suspected = new ListFilter((variant: Variant) => suspectsIn(variant).length > 0);

  find(outline: Outline, variants: readonly Variant[], world: World): Diagnostic[] {
    if (outline.targets.size === 0 && !hasErrors(outline.diagnostics)) {
      const span = outline.global.find(({ lines }) => lines.length > 0)?.lines[0]?.head;
      return [
        warning(
          span,
          'the project has no target',
          "put its lines in 'target NAME {' and '}', or 'load' the files that have one",
        ),
      ];
    }
    const used = new Map<string, boolean>();
    const found: Diagnostic[] = [];
    for (const variant of this.suspected.filter(variants)) {
      for (const { name, span, piece } of suspectsIn(variant)) {
        if (name !== 'LN_FLAGS') {
          if (!used.has(name)) used.set(name, isUsed(name, outline, variants, world));
          if (!used.get(name))
            found.push(warning(span, `${name} is set, but nothing uses it`, MAKE_VARIABLES.get(name)));
          continue;
        }
        const requiresIt = ({ name, use, config }: Reference): boolean =>
          use === 'require' && name === variant.name && config === variant.config;
        if (!variants.some((other) => other !== variant && other.references.some(requiresIt))) continue;
        const message = `${MAKES_A_LIBRARY.exec(piece)?.[1]} also reaches the links of all that require '${variant.name}'`;
        found.push(
          warning(span, message, `write 'shared_library ${variant.name}' in place of this flag and of 'executable'`),
        );
      }
    }
    return found;
  }
}
