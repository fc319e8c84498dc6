/** The lines of a .rave file, laid out as `rave fmt` leaves them. */

const WIDTH = 100;

export const LOCAL_SETTINGS = ['# Your own settings, kept out of version control.', 'load local.rave'];

/** Nothing where there are no words, and continued lines where there are many. */
export function line(command: string, words: readonly string[]): string[] {
  const rows = words.length > 0 ? [command] : [];
  for (const word of words) {
    const last = rows.pop() ?? '';
    rows.push(
      ...(last.length + word.length < WIDTH || last === command ? [`${last} ${word}`] : [`${last} \\`, `\t${word}`]),
    );
  }
  return rows;
}

export function block(header: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${header} {`, ...lines.map((each) => `\t${each}`), '}'] : [];
}

/** A block whose header may have many names. */
export function blockOf(command: string, names: readonly string[], lines: readonly string[]): string[] {
  const header = line(command, names);
  return lines.length > 0 ? [...header.slice(0, -1), ...block(header.at(-1) ?? '', lines)] : [];
}

/** In lines that fit, where the spaces allow it. */
export function comment(text: string): string[] {
  const rows = text.match(new RegExp(`\\S.{0,${WIDTH + 14}}(?= |$)|\\S+`, 'g')) ?? [];
  return rows.map((row, index) => `# ${index > 0 ? '  ' : ''}${row}`);
}

export function paragraphs(all: readonly (readonly string[])[]): string {
  return all.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}
