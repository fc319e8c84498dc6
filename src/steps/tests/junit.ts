/** Test results as JUnit XML, which CI services read. */

import { stripVTControlCharacters } from 'node:util';
import { addTo } from '../../base/lists.js';
import type { TestResult } from './model.js';

/** XML 1.0 has no way to write these, not even as references. */
const FORBIDDEN = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};

function escape(text: string): string {
  return stripVTControlCharacters(text)
    .replace(FORBIDDEN, '\ufffd')
    .replace(/[&<>"\r]/g, (char) => ENTITIES[char] ?? char);
}

function element(name: string, attributes: Readonly<Record<string, string | number>>, content: string): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(String(value))}"`);
  return `<${name}${pairs.join('')}${content ? `>${content}</${name}>` : '/>'}\n`;
}

function totals(results: readonly TestResult[]): Record<string, string | number> {
  const count = (wanted: TestResult['verdict']): number => results.filter(({ verdict }) => verdict === wanted).length;
  return {
    tests: results.length,
    failures: count('failed'),
    errors: count('not run') + count('interrupted'),
    skipped: count('skipped'),
    time: results.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3),
  };
}

function testCase({ test, verdict, cause = '', seconds, output = '' }: TestResult): string {
  const kind = verdict === 'failed' ? 'failure' : verdict === 'skipped' ? 'skipped' : 'error';
  const problem = verdict === 'passed' ? '' : `\n${element(kind, { message: cause }, escape(output))}`;
  return element('testcase', { name: test.name, classname: test.target, time: seconds.toFixed(3) }, problem);
}

export function junitReport(results: readonly TestResult[]): string {
  const byTarget = new Map<string, TestResult[]>();
  for (const result of results) addTo(byTarget, result.test.target, result);
  const suites = [...byTarget].map(([name, own]) =>
    element('testsuite', { name, ...totals(own) }, `\n${own.map(testCase).join('')}`),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', totals(results), `\n${suites.join('')}`)}`;
}
