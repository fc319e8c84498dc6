/** What a client is to install. */

export interface InstallParams {
  readonly targets?: readonly string[] | undefined;
  readonly config?: string | undefined;
  /** In place of the remembered ones. The prefix is absolute, and the libdir is absolute or from the prefix. */
  readonly prefix?: string | undefined;
  readonly libdir?: string | undefined;
}

export interface RunPathChange {
  readonly remove: readonly string[];
  /** These go first. */
  readonly add: readonly string[];
  /** In an ELF file, they stay a DT_RPATH. Otherwise they become a DT_RUNPATH. */
  readonly keepsRpath: boolean;
}

/** How a copy is to differ from what was built. A copy without them works too. */
export interface Adjustment {
  /** A file or bundle inside the item, or `.` for the item itself. */
  readonly path: string;
  /** Without it, a file is 644, or 755 where it can be run. */
  readonly mode?: number;
  readonly runPaths?: RunPathChange;
  /** A shell command, to run in the root with the copy's path after it. */
  readonly sign?: string;
}

/** `to` is from the prefix. `from` is a file or a bundle, `link` is a link's target, and `text` is a file's content. */
export type InstallItem = { readonly to: string } & (
  | { readonly from: string; readonly adjustments?: readonly Adjustment[] }
  | { readonly link: string }
  | { readonly text: string }
);

export interface InstallPlan {
  readonly items: readonly InstallItem[];
  readonly warnings: readonly string[];
  /** The project's .rave files. */
  readonly files: readonly string[];
  /** The project mentions the prefix or the libdir, and is generated for others than those that were asked for. */
  readonly holdsOtherPlaces: boolean;
}
