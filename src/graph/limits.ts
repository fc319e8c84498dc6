/** Bounds far above real use, so that runaway input is refused quickly and by name. */

const MiB = 1024 * 1024;

export const LIMITS = {
  fileBytes: 4 * MiB,
  blockDepth: 64,
  loadDepth: 64,
  loads: 100_000,
  braceAlternatives: 10_000,
  patternLength: 65_536,
  /** In one name. Matching takes time exponential in this. */
  stars: 5,
  valueLength: MiB,
  captureBytes: MiB,
  errorsPerFile: 100,
} as const;

export function mebibytes(bytes: number): string {
  return `${bytes / MiB} MiB`;
}
