import fs from 'node:fs';
import path from 'node:path';
import glob from 'fast-glob';
import { COMMANDS } from '../../src/graph/syntax/commands.ts';
import { PROBE_KINDS } from '../../src/graph/evaluate/probe-kinds.ts';
import { CHECKOUT } from '../rig/project.js';
import { test } from '../rig/test.js';
import { tokensOf } from './pages.js';

const PAGES = glob.sync('docs/*.md', { cwd: CHECKOUT }).sort();

const inlineOf = (page) => tokensOf(page).flatMap(({ children }) => children ?? []);

function linksOf(page) {
  const links = inlineOf(page).flatMap((token) => (token.type === 'link_open' ? token.attrGet('href') : []));
  return links.filter((link) => !/^\w+:/.test(link));
}

/** As GitHub makes them. */
function anchorsOf(page) {
  return tokensOf(page).flatMap(({ type }, at, tokens) =>
    type === 'heading_open'
      ? tokens[at + 1].content
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')
      : [],
  );
}

function resolves(page, link) {
  const [name, anchor] = link.split('#');
  const file = name ? path.join(path.dirname(page), name) : page;
  return fs.existsSync(`${CHECKOUT}/${file}`) && (!anchor || anchorsOf(file).includes(anchor));
}

test('every link in the manual leads to a file and a heading', (t) => {
  const broken = ['README.md', ...PAGES].flatMap((page) =>
    linksOf(page).flatMap((link) => (resolves(page, link) ? [] : `${page}: ${link}`)),
  );
  t.deepEqual(broken, []);
});

test('the README leads to every page', (t) => {
  const links = linksOf('README.md');
  t.deepEqual(
    PAGES.filter((page) => !links.includes(page)),
    [],
  );
});

test('the reference has every line of the language, and every kind of probe', (t) => {
  const missing = (page, names) => {
    const words = inlineOf(page).flatMap(({ type, content }) => (type === 'code_inline' ? content.split(' ', 1) : []));
    return names.filter((name) => !words.includes(name));
  };
  t.deepEqual(missing('docs/language.md', Object.keys(COMMANDS)), []);
  t.deepEqual(missing('docs/probes.md', [...PROBE_KINDS.keys()]), []);
});
