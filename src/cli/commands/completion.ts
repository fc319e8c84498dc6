/** `rave completion`: scripts for bash and zsh, and the names that they offer. */

import type { Command } from 'commander';
import { quote } from '../../base/shell.js';
import { allowedValues, type ProjectOption } from '../../graph/evaluate/options.js';
import { Generator } from '../../project/generator.js';
import { readOptions } from '../../project/option-list.js';
import { connectDaemon } from '../connection/session.js';
import { settingsFor } from '../connection/settings.js';
import type { Place } from '../place.js';
import { print } from '../terminal/output.js';

/** `config` is no command: it stands for the word after -c. */
const TAKE_NAMES = 'config|build|run|test|path|clean|install|explain|graph';

function commandsOf(program: Command): Command[] {
  const visible = program.createHelp().visibleCommands(program);
  return program.commands.filter((command) => visible.includes(command));
}

function flagCases(program: Command, assign: (flags: string) => string): string {
  const flagsOf = ({ options }: Command): string =>
    [...options.filter(({ hidden }) => !hidden).map(({ long }) => long), '--help'].join(' ');
  return commandsOf(program)
    .map((command) => `    ${command.name()}) ${assign(flagsOf(command))} ;;`)
    .join('\n');
}

// Names are read line by line and never evaluated, whatever characters they have.
function bash(program: Command): string {
  return `_rave() {
  local typed=\${COMP_WORDS[COMP_CWORD]} command= words= name index
  local -a place=()
  for ((index = 1; index < COMP_CWORD; index++)); do
    case \${COMP_WORDS[index]} in
    -C) place=(-C "\${COMP_WORDS[++index]}") ;;
    -*) ;;
    *) command=\${command:-\${COMP_WORDS[index]}} ;;
    esac
  done
  COMPREPLY=()
  # Bash cuts a word at its =, and replaces only the last piece.
  local whole=$typed at=$COMP_CWORD lead= kind=
  if [[ $typed == = ]]; then
    whole=\${COMP_WORDS[--at]}= typed=
  elif [[ \${COMP_WORDS[at-1]} == = ]]; then
    ((at -= 2))
    whole=\${COMP_WORDS[at]}=$typed
  fi
  case $whole in -[DU]*) lead=\${whole:0:2} ;; esac
  case \${lead:-\${COMP_WORDS[at-1]}} in -D | --define) kind=define ;; -U | --undefine) kind=undefine ;; esac
  if [[ -n $kind ]]; then
    [[ $whole == *=* ]] && kind=choice
    while IFS= read -r name; do
      printf -v name %q "$lead$name"
      [[ $name == "$whole"* ]] && COMPREPLY+=("\${name:\${#whole}-\${#typed}}")
    done < <(rave "\${place[@]}" completion --names "$kind" 2>/dev/null)
    [[ $kind == define ]] && compopt -o nospace 2>/dev/null
    return 0
  elif [[ \${COMP_WORDS[COMP_CWORD-1]} == -C ]]; then
    return
  elif [[ -z $command ]]; then
    words='${commandsOf(program)
      .map((command) => command.name())
      .join(' ')}'
  elif [[ $typed == -* ]]; then
    case $command in
${flagCases(program, (flags) => `words='${flags}'`)}
    esac
  else
    case \${COMP_WORDS[COMP_CWORD-1]} in -c | --config) command=config ;; esac
    case $command in
    completion) words='bash zsh' ;;
    ${TAKE_NAMES})
      while IFS= read -r name; do
        printf -v name %q "$name"
        [[ $name == "$typed"* ]] && COMPREPLY+=("$name")
      done < <(rave "\${place[@]}" completion --names "$command" 2>/dev/null)
      return ;;
    esac
  fi
  for name in $words; do [[ $name == "$typed"* ]] && COMPREPLY+=("$name"); done
  return 0
}
complete -o default -F _rave rave`;
}

function zsh(program: Command): string {
  return `#compdef rave
_rave() {
  local command index kind
  local -a place names
  for ((index = 2; index < CURRENT; index++)); do
    case $words[index] in
    -C) place=(-C \${(Q)words[++index]}) ;;
    -*) ;;
    *) command=\${command:-$words[index]} ;;
    esac
  done
  compset -P 1 '-[DU]'
  case \${IPREFIX:-$words[CURRENT-1]} in -D | --define) kind=define ;; -U | --undefine) kind=undefine ;; esac
  if [[ -n $kind ]]; then
    [[ $PREFIX == *=* ]] && kind=choice
    names=(\${(f)"$(rave $place completion --names $kind 2>/dev/null)"})
    if [[ $kind == define ]]; then compadd -S '' -a names; else compadd -a names; fi
  elif [[ $words[CURRENT-1] == -C ]]; then
    _directories
  elif [[ -z $command ]]; then
    names=(${commandsOf(program)
      .map((command) => quote(`${command.name()}:${command.summary()}`))
      .join(' ')})
    _describe command names
  elif [[ $PREFIX == -* ]]; then
    case $command in
${flagCases(program, (flags) => `compadd -- ${flags}`)}
    esac
  else
    case $words[CURRENT-1] in -c | --config) command=config ;; esac
    case $command in
    completion) compadd bash zsh ;;
    ${TAKE_NAMES})
      names=(\${(f)"$(rave $place completion --names $command 2>/dev/null)"})
      compadd -a names || _files ;;
    *) _files ;;
    esac
  fi
}
if [[ $funcstack[1] == _rave ]]; then _rave "$@"; else compdef _rave rave; fi`;
}

export function printScript(program: Command, shell: string): number {
  print(shell === 'zsh' ? zsh(program) : bash(program));
  return 0;
}

/** What may follow -D, before and after its `=`, and -U. */
const OF_OPTIONS = new Map<string, (option: ProjectOption) => string | string[]>([
  ['define', ({ name }) => `${name}=`],
  ['choice', (option) => allowedValues(option).map((value) => `${option.name}=${value}`)],
  ['undefine', ({ name }) => name],
]);

/** Pressing Tab runs no `capture`. */
export async function printNames(place: Place, command: string): Promise<number> {
  const ofOption = OF_OPTIONS.get(command);
  const names = ofOption
    ? [...readOptions(place.root, settingsFor(place, {}, { quiet: true })).options.values()].flatMap(ofOption)
    : await targetNames(place, command);
  if (names.length > 0) print([...new Set(names)].join('\n'));
  return 0;
}

async function targetNames(place: Place, command: string): Promise<string[]> {
  const fromFiles = async (): Promise<{ name: string; kind: string; config?: string | undefined }[]> => {
    const { options, env } = settingsFor(place, {}, { quiet: true });
    const { manifest } = await new Generator(place.root, options, env, () => Promise.resolve(undefined)).generate();
    return [...(manifest?.plan.buildables.values() ?? [])];
  };
  const all = (await (await connectDaemon(place))?.call('targets')) ?? (await fromFiles());
  return all.flatMap(({ name, kind, config }) => {
    if (command === 'config') return config ?? [];
    if (command === 'run' || command === 'test') return kind === command ? name.slice(0, -kind.length - 1) : [];
    return command === 'build' || kind === 'product' ? name : [];
  });
}
