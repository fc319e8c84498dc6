/** Bounds far above real use, so that runaway input is refused quickly and by name. */

const KiB = 1024;
const MiB = 1024 * KiB;

export const LIMITS = {
  fileBytes: 4 * MiB,
  blockDepth: 64,
  loadDepth: 64,
  loads: 100_000,
  braceAlternatives: 10_000,
  patternLength: 65_536,
  /** Of all the alternatives together. */
  expandedPatternLength: MiB,
  valueLength: MiB,
  captureBytes: MiB,
  /** Linux takes no longer one, and to `sh -c` a whole command is one. */
  argumentBytes: 128 * KiB,
  /** macOS takes 1 MiB, with the environment. */
  commandBytes: 960 * KiB,
  /** One environment variable, less the options that GCC adds. */
  gccOptionBytes: 124 * KiB,
  errorsPerFile: 100,
} as const;

export function mebibytes(bytes: number): string {
  return `${bytes / MiB} MiB`;
}
