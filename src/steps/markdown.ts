/** Markdown to HTML, between a header and a footer. */

import fs from 'node:fs';
import path from 'node:path';
import markdownIt from 'markdown-it';
import footnotes from 'markdown-it-footnote';
import { splitLines } from '../base/text.js';
import { UserError } from '../base/user-error.js';
import { permissionsOf, writeIfChanged } from '../system/files.js';
import { parseMarkdownFlags } from './markdown-flags.js';
import { decodeResource, errorAt, escapeXml, XML_COMMENTS } from './resource-text.js';

function read(file: string): string {
  return splitLines(decodeResource(file, fs.readFileSync(file), XML_COMMENTS).text).join('\n');
}

function refuseRuby(file: string, text: string): void {
  const offset = text.indexOf('<%');
  if (offset < 0 || !text.includes('%>', offset + 2)) return;
  throw errorAt(
    file,
    text,
    offset,
    `this is a Ruby template: it needs a 'transform', such as: transform .md .html "COMMAND '\${in}' > '\${out}'"`,
  );
}

/** The `key: value` lines at the top, up to the first blank line, with or without `---` around them. */
function splitHead(text: string): { head: Map<string, string>; body: string } {
  const lines = text.split('\n');
  const isFenced = lines[0]?.trim() === '---';
  const head = new Map<string, string>();
  let key: string | undefined;
  let index = Number(isFenced);
  for (; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (line.trim() === (isFenced ? '---' : '')) break;
    const [, name, value] = /^(\w[\w -]*):(?!\/\/)(.*)$/.exec(line) ?? [];
    if (name !== undefined) head.set((key = name.toLowerCase().replaceAll(' ', '')), value?.trim() ?? '');
    else if (key !== undefined && /^\s/.test(line)) head.set(key, `${head.get(key)} ${line.trim()}`.trim());
    else return { head: new Map(), body: text };
  }
  return { head, body: head.size > 0 ? lines.slice(index + 1).join('\n') : text };
}

export function convertMarkdown(input: string, output: string, words: readonly string[]): void {
  const { header, footer, title, unknown } = parseMarkdownFlags(words);
  if (unknown[0] !== undefined)
    throw new UserError(`MD_FLAGS takes -h FILE, -f FILE and -t TITLE, not '${unknown[0]}'`);
  const text = read(input);
  // Code that shows a template is not one.
  refuseRuby(
    input,
    text.replace(/^(```|~~~)[^]*?^\1|`[^`\n]*`|^(?: {4}|\t).*/gm, (code) => code.replace(/./g, ' ')),
  );
  const { head, body } = splitHead(text);
  if (!head.has('title')) head.set('title', title ?? path.parse(input).name);

  const wrapper = (file: string | undefined): string => {
    if (file === undefined) return '';
    const template = read(file);
    refuseRuby(file, template);
    // An unknown name stays, because a page's scripts have `${…}` of their own.
    return template.replace(/\$\{([\w-]+)\}/g, (written, key: string) =>
      head.has(key) ? escapeXml(head.get(key) ?? '') : written,
    );
  };
  const html = markdownIt({ html: true })
    .use(footnotes as never)
    .render(body);
  writeIfChanged(output, wrapper(header) + html + wrapper(footer), permissionsOf(input));
}
