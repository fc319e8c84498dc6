/** From CMake's code model to what using a target takes. */

import { directoryName } from '../base/paths.js';
import { quote, splitWords } from '../base/shell.js';
import type { LanguageNeeds, Usage } from '../graph/package.js';
import type { CMakeTarget, Fragment } from './cmake-file-api.js';
import type { Language } from './cmake-project.js';

/** For one language, a program that links the target, and one that links nothing. */
export interface Sample {
  readonly language: Language;
  readonly program: CMakeTarget;
  readonly baseline: CMakeTarget;
  readonly usualStandard: string | undefined;
}

const BEFORE_VALUE = /^-(?:isystem|iframework|include|imacros|arch|isysroot|target|mllvm|X\w+|[DUIF])$/;

/** They are written for ninja, where a `$` is doubled. */
function wordsOf(fragments: readonly Fragment[] = []): string[] {
  return fragments.flatMap(({ fragment }) => splitWords(fragment.replaceAll('$$', '$')));
}

/** Each of `others` takes away one item. */
function without(items: readonly string[], others: readonly string[]): string[] {
  const left = [...others];
  return items.filter((item) => !left.includes(item) || !left.splice(left.indexOf(item), 1));
}

/** Shell text, in which a flag of two words is one item. */
function compileFlagsOf({ compileGroups }: CMakeTarget): string[] {
  const { defines = [], includes = [], compileCommandFragments } = compileGroups?.[0] ?? {};
  const words = [
    ...defines.map(({ define }) => `-D${define}`),
    ...includes.flatMap(({ path, isSystem }) => {
      if (path.endsWith('.framework')) return ['-iframework', directoryName(path)];
      return isSystem ? ['-isystem', path] : `-I${path}`;
    }),
    ...wordsOf(compileCommandFragments).filter((word) => !word.startsWith('-std=')),
  ];
  const flags: string[] = [];
  for (let at = 0; at < words.length; at++)
    flags.push(
      words
        .slice(at, BEFORE_VALUE.test(words[at] ?? '') ? ++at + 1 : at + 1)
        .map(quote)
        .join(' '),
    );
  return flags;
}

export function usageOf(samples: readonly Sample[]): Usage {
  const own = samples.map(({ program, baseline }) => without(compileFlagsOf(program), compileFlagsOf(baseline)));
  const common = own[0]?.filter((flag) => own.every((flags) => flags.includes(flag))) ?? [];
  const needsOf = (wanted: Language): LanguageNeeds | undefined => {
    const index = samples.findIndex(({ language }) => language === wanted);
    const { program, baseline, usualStandard } = samples[index] ?? {};
    const [needed, oldest] = [program, baseline].map((each) => each?.compileGroups?.[0]?.languageStandard?.standard);
    const flags = without(own[index] ?? [], common).join(' ');
    const standard = needed === oldest ? undefined : needed;
    return flags || standard ? { flags, standard, usualStandard } : undefined;
  };

  const lines = samples.map(({ program, baseline }) =>
    without(wordsOf(program.link?.commandFragments), wordsOf(baseline.link?.commandFragments)),
  );
  const forC = samples.find(({ language }) => language === 'C');
  return {
    compileFlags: common.join(' '),
    // What a target gives to only one language's links does no harm in the other's.
    linkFlags: (lines.sort((a, b) => b.length - a.length)[0] ?? []).map(quote).join(' '),
    c: needsOf('C'),
    cxx: needsOf('CXX'),
    needsCxx: forC?.program.link?.language === 'CXX',
  };
}
