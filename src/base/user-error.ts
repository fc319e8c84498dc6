/** A failure that the user can mend. It is shown as its message alone, with no stack trace. */
export class UserError extends Error {}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const REMEDIES = new Map([
  ['ENOSPC', 'the disk is full; free some space and try again'],
  ['EDQUOT', 'the disk quota is used up; free some space and try again'],
  ['EROFS', 'the file system is read-only'],
  ['EACCES', 'check the permissions'],
  ['EMFILE', 'raise the limit on open files (ulimit -n)'],
]);

/** The message, with a remedy where the system's error has a usual one. */
export function describeError(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const remedy = REMEDIES.get(errorCode(error) ?? '');
  return remedy ? `${message}: ${remedy}` : message;
}
