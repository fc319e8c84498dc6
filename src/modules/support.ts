/** What a compiler can do about modules. */

/** A module that comes with the standard library. */
export interface LibraryModule {
  readonly name: string;
  readonly source: string;
  readonly directories: readonly string[];
}

/** The answer to a `modules` question, whose value is its JSON. */
export interface Support {
  readonly dialect: 'clang' | 'gcc';
  /** Why it cannot compile modules. */
  readonly problem?: string | undefined;
  readonly library: readonly LibraryModule[];
}

export function isLibraryModule(name: string): boolean {
  return name === 'std' || name === 'std.compat';
}
