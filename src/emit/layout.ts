/** Where things go in the build directory. */

import path from 'node:path';
import { unique } from '../base/lists.js';
import { baseName, contained, directoryName, joinPath } from '../base/paths.js';
import { configDirectory } from '../graph/evaluate/variant.js';
import type { Library, Variant } from '../graph/model.js';
import type { Platform } from './platform.js';

/** Rave's own files. Only the owner may enter, because a step's data can hold a password. */
export function privateDirectory(builddir: string): string {
  return `${builddir}/_Rave`;
}

export function includeRoot(builddir: string, config: string | undefined): string {
  return `${configDirectory(builddir, config)}/_Include`;
}

/** The list of a config's forwarding headers, which stands for all of them. */
export function forwarderList(builddir: string, config: string | undefined): string {
  return `${includeRoot(builddir, config)}/.list`;
}

export interface ProductPaths {
  /** What `executable`, `files` and `copy` are relative to. */
  readonly directory: string;
  /** The program, library or module. */
  readonly binary: string | undefined;
  /** The same, where it is a program. */
  readonly executable: string | undefined;
  /** A shared library's other names, each a link to it from beside it. */
  readonly links: readonly string[];
  /** The name that a shared library is loaded by. */
  readonly soname: string | undefined;
  /** What stands for a shared library in its dependents' links. */
  readonly interface: string | undefined;
  readonly bundle: string | undefined;
  /** The bundle, or else the binary. */
  readonly product: string;
  /** What the last step writes, and so what to wait for: the binary, and a bundle's stamp last. */
  readonly signed: readonly string[];
}

/** A library's file, then the name that it is loaded by, then the name that `-l` finds. They may be the same. */
function libraryNames({ kind, path: written, version, soversion }: Library, isApple: boolean): string[] {
  const name = baseName(written);
  if (kind !== 'shared_library') return [kind === 'module' ? name : `lib${name}.a`];
  const numbered = (number: string | undefined): string => {
    const part = number === undefined ? '' : `.${number}`;
    return isApple ? `lib${name}${part}.dylib` : `lib${name}.so${part}`;
  };
  return [isApple ? soversion : version, soversion, undefined].map(numbered);
}

export interface Where {
  readonly root: string;
  readonly builddir: string;
  readonly platform: Platform;
}

/** A variant belongs to one evaluator, and so to one build directory and platform. */
const known = new WeakMap<Variant, ProductPaths>();

export function productPaths({ builddir, platform }: Where, variant: Variant): ProductPaths | undefined {
  const { executable: program, library, prefix } = variant.slices[0];
  const placed = program ?? library ?? prefix;
  let paths = placed && known.get(variant);
  if (!placed || paths) return paths;
  const base = configDirectory(builddir, variant.config);
  const home = joinPath(base, `./${contained(placed.directory)}`);
  const directory = prefix ? joinPath(home, prefix.path) : home;
  const executable = program && joinPath(directory, program.path);
  const names = library ? libraryNames(library, platform.isApple) : [];
  const [binary = executable, ...links] = unique(names).map((name) =>
    joinPath(directory, `${directoryName(placed.path)}/${name}`),
  );
  const bundle = prefix && joinPath(home, prefix.path.split('/')[0] ?? '');
  paths = {
    directory,
    binary,
    executable,
    links,
    soname: names[1],
    interface: names[1] && `${base}/_Interfaces/${variant.folder}`,
    bundle,
    product: bundle ?? binary ?? home,
    signed: [binary, bundle && `${base}/_Signed/${variant.folder}`].filter((file) => file !== undefined),
  };
  known.set(variant, paths);
  return paths;
}

/** Where `copy @NAME DEST` puts a product: a bundle by its name, and anything else by its whole path. */
export function embeddedPath(destination: string, { directory, bundle, product }: ProductPaths): string {
  return joinPath(destination, bundle ? baseName(bundle) : path.relative(directory, product));
}
