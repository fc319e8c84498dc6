/** `files` and `copy`: a product's own, and those of all that it requires. */

import { baseName, directoryName, isWithin, joinPath } from '../../base/paths.js';
import { quote, quotePath } from '../../base/shell.js';
import { type Span, warning } from '../../graph/diagnostic.js';
import type { Resource, Slice, Tree, Variant } from '../../graph/model.js';
import { embeddedPath, type ProductPaths } from '../layout.js';
import { HOST } from '../platform.js';
import type { Scope } from '../scope.js';
import { linkCommands } from './libraries.js';
import { addChain, chainFor } from './transforms.js';

export interface Product extends ProductPaths {
  /** Every file of the product. */
  readonly contents: readonly string[];
}

// With no umask, cp keeps the permission bits. A Mac's own cp has -X, which drops the Finder data that codesign refuses.
const COPY = `umask 0 && ${HOST === 'macos' ? '/bin/cp -X' : 'cp'}`;

export function copyCommand(from: string, to: string): string {
  return `rm -f ${quote(to)} && (${COPY} ${quotePath(from)} ${quote(to)})`;
}

/** Where macOS expects code in a bundle. What is no Mach-O file there has its signature in extended attributes. */
const HOLDS_CODE = /\/(?:MacOS|Helpers|Frameworks|SharedFrameworks|PlugIns|XPCServices|Library)\/|\.framework\//;

/** Keeps extended attributes, less the two that codesign refuses. `links` says which to follow. */
function signedCopy(from: string, to: string, links: '-P' | '-L'): string {
  const paths = `${quotePath(from)} ${quote(to)}`;
  if (HOST !== 'macos') return `cp -a ${links} ${paths} && find ${quote(to)} -type f -exec touch {} +`;
  const strip = ['FinderInfo', 'ResourceFork'].map((name) => `/usr/bin/xattr -rsd com.apple.${name} ${quote(to)}`);
  return `(umask 0 && /bin/cp -R ${links} ${paths}) && { ${strip.join('; ')}; true; } 2>/dev/null`;
}

const NEEDS_A_TRANSFORM = ['.icon', '.tbz.bl'];

function copyFile(scope: Scope, from: string, to: string, origin: Span, links: readonly string[] = []): void {
  const { platform, builddir } = scope.settings;
  // What is built here is a Mach-O file, with its signature inside.
  const mayBeSigned = platform.isApple && !isWithin(builddir, from) && HOLDS_CODE.test(`/${scope.short(to)}`);
  const copy = mayBeSigned ? `rm -f ${quote(to)} && ${signedCopy(from, to, '-L')}` : copyCommand(from, to);
  scope.add({
    description: `Copy ${scope.short(to)}`,
    command: [copy, ...linkCommands(to, links)].join(' && '),
    outputs: [to, ...links],
    inputs: [from],
    origin,
  });
}

function place(
  scope: Scope,
  slice: Slice,
  source: Tree,
  directory: string,
  span: Span,
  transformed: boolean,
): string[] {
  if (source.made) return source.made.flatMap((made) => place(scope, slice, made, directory, span, transformed));
  const name = baseName(source.path);
  const target = `${directory}/${name}`;
  if (!scope.checkInside(target, span)) return [];
  const chain = transformed ? chainFor(scope, slice, source, span) : [];
  if (chain.length > 0) return addChain(scope, slice, source, chain, directory, span);

  const ending = transformed ? NEEDS_A_TRANSFORM.find((end) => name.endsWith(end)) : undefined;
  if (ending) {
    const hint = `add a line such as: transform ${ending} TO "COMMAND '\${in}' '\${out}'"`;
    scope.diagnostics.push(warning(span, `'${source.path}' is copied as it is: it needs a 'transform'`, hint));
  }
  if (!source.children) {
    copyFile(scope, source.path, target, span);
    return [target];
  }
  if (name.endsWith('.framework') && source.children.some(({ path }) => path.endsWith('/Versions'))) {
    const hint = `to keep them, list it in 'files' and add: transform .framework .framework "cp -R '\${in}' '\${out}'"`;
    scope.diagnostics.push(
      warning(span, `the links in '${source.path}' are copied as their content, which codesign refuses`, hint),
    );
  }
  const inside = transformed && !ending && !name.endsWith('.xcassets');
  return source.children.flatMap((child) => place(scope, slice, child, target, span, inside));
}

function embed(scope: Scope, product: Product, directory: string, { span }: Resource): string[] {
  const { bundle, signed } = product;
  const target = embeddedPath(directory, product);
  if (!scope.checkInside(target, span)) return [];
  if (!bundle) {
    const links = product.links.map((link) => `${directoryName(target)}/${baseName(link)}`);
    copyFile(scope, product.product, target, span, links);
    return [target, ...links];
  }
  const files = product.contents
    .filter((file) => file.startsWith(`${bundle}/`))
    .map((file) => target + file.slice(bundle.length));
  const copy = scope.settings.platform.isApple
    ? signedCopy(bundle, target, '-P')
    : `(${COPY} -R ${quote(bundle)} ${quote(target)})`;
  const outputs = files.length > 0 ? files : [target];
  scope.add({
    description: `Copy ${scope.short(target)}`,
    // Whole, because the signature is among the bundle's files but not among its outputs.
    command: `rm -rf ${quote(target)} && ${copy}`,
    outputs,
    inputs: signed,
    byproducts: [target],
    origin: span,
  });
  return outputs;
}

/** Returns the files that they put in the product. */
export function addResources(
  scope: Scope,
  directory: string,
  productOf: (variant: Variant) => Product | undefined,
): string[] {
  const { graph, variant, main } = scope;
  return graph.linked(variant, main.arch).flatMap(({ slices: [slice] }) =>
    slice.resources.flatMap((resource) => {
      const destination = joinPath(directory, resource.destination);
      if (resource.target === undefined) {
        return resource.entries.flatMap((entry) =>
          place(scope, slice, entry, destination, resource.span, resource.transformed),
        );
      }
      const inner = graph.find(resource.target, variant.config);
      const product = inner && productOf(inner);
      return product ? embed(scope, product, destination, resource) : [];
    }),
  );
}
