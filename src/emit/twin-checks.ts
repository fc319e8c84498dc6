/** For macOS: what users named, and a Mac's disk would take for one file. Rave's own paths are kept apart instead. */

import { baseName, directoryName, foldName } from '../base/paths.js';
import { type Diagnostic, error, place, type Span } from '../graph/diagnostic.js';
import type { Plan } from './plan.js';

const HINT = "a Mac's disk ignores case and Unicode form, so rename one of them";

interface Claim {
  readonly name: string;
  readonly span: Span | undefined;
}

class Claims {
  private readonly taken = new Map<string, Claim>();

  constructor(
    private readonly diagnostics: Diagnostic[],
    private readonly what: string,
  ) {}

  /** Returns whether it is free of twins. */
  check({ name, span }: Claim): boolean {
    const other = this.taken.get(foldName(name));
    if (!other || other.name === name) return true;
    const shown = [other, { name, span }].map((each) => `'${each.name}'${each.span ? ` (${place(each.span)})` : ''}`);
    this.diagnostics.push(error(span ?? other.span, `${shown.join(' and ')} would be one ${this.what} on macOS`, HINT));
    return false;
  }

  add(claim: Claim): void {
    if (this.check(claim)) this.taken.set(foldName(claim.name), claim);
  }
}

function checkOutputs({ edges, variants }: Plan, builddir: string, diagnostics: Diagnostic[]): void {
  const short = (file: string): string => file.slice(builddir.length + 1);
  const bundles = new Claims(diagnostics, 'bundle');
  for (const { product, variant } of variants)
    if (product?.bundle) bundles.add({ name: short(product.bundle), span: variant.slices[0].prefix?.span });
  // Every file in them would be reported again.
  if (diagnostics.length > 0) return;

  const outputs = edges.flatMap(({ kind, outputs: own, origin: span }) =>
    kind === 'alias' || !span ? [] : own.map((file) => ({ name: short(file), span })),
  );
  const files = new Claims(diagnostics, 'file');
  for (const output of outputs) files.add(output);
  const checked = new Set(['.']);
  for (const { name: file, span } of outputs) {
    for (let name = directoryName(file); !checked.has(name); name = directoryName(name)) {
      checked.add(name);
      files.check({ name, span });
    }
  }
}

export function checkTwins(plan: Plan, builddir: string): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const configs = new Claims(diagnostics, "config's folder");
  const seen = new Set<string | undefined>([undefined]);
  for (const { variant } of plan.variants) {
    const { config = '', sections, span } = variant;
    if (seen.has(variant.config)) continue;
    seen.add(config);
    const block = sections.find(({ opened }) => opened?.command === 'config' && opened.names.has(config));
    configs.add({ name: config, span: block?.opened?.names.get(config) ?? span });
  }
  if (diagnostics.length === 0) checkOutputs(plan, builddir, diagnostics);

  for (const { variant } of plan.variants) {
    const headers = new Claims(diagnostics, 'exported header');
    for (const { span, entries } of variant.slices[0].headers)
      for (const { path } of entries) headers.add({ name: baseName(path), span });
  }
  return diagnostics;
}
