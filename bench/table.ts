/** The benchmark's results, as a Markdown table. */

export function show(milliseconds: number): string {
  return milliseconds >= 1000
    ? `${(milliseconds / 1000).toFixed(2)} s`
    : `${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`;
}

export function heading(subject: string): void {
  console.log(`\n${subject}\n\n| Measure | Rave | Beside | Aim |\n|---|---|---|---|`);
}

export function row(measure: string, result: string, beside = '', aim = '', met?: boolean): void {
  console.log(`| ${measure} | ${result} | ${beside} | ${aim}${aim && (met ? ': met' : ': **missed**')} |`);
}

/** `aim` is the highest ratio, or the longest time with its reason. */
export function ratioRow(
  measure: string,
  ours: number,
  peer: string,
  theirs: number,
  aim?: number | readonly [reason: string, most: number],
): void {
  const beside = `${(ours / theirs).toFixed(ours < theirs / 10 ? 3 : 2)} × ${peer} (${show(theirs)})`;
  if (typeof aim === 'object') row(measure, show(ours), beside, `≤ ${show(aim[1])}, ${aim[0]}`, ours <= aim[1]);
  else row(measure, show(ours), beside, aim ? `≤ ${aim} ×` : '', ours <= theirs * (aim ?? 0));
}

export function memoryRow(measure: string, bytes: number): void {
  row(measure, `${Math.round(bytes / 1e6)} MB`, '', '≤ 300 MB', bytes <= 300e6);
}
