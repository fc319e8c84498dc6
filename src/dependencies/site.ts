/** The project that dependencies are built for. */
export interface Site {
  readonly root: string;
  readonly builddir: string;
}
