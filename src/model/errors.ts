import { maskMessage } from './secrets/mask.js';

export const EXIT = { passed: 0, findings: 1, couldNotCheck: 2 } as const;

/** The gate could not check (exit code 2), for a reason that the user can correct. */
export class GateError extends Error {
  override readonly name: string = 'GateError';
  readonly remedy: string;

  constructor(message: string, remedy: string, options?: ErrorOptions) {
    super(maskMessage(message), options);
    this.remedy = maskMessage(remedy);
  }
}

export function getErrorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const FREE_DISK_SPACE = 'The disk or its quota is full. Free some space, then run again.';

/** Matches the errors of Node.js, whose messages start with their code, and the error output of git. */
export function isDiskFull(error: unknown): boolean {
  return /\b(ENOSPC|EDQUOT)\b|no space left on device|disk quota exceeded|out of diskspace/i.test(
    getErrorMessage(error),
  );
}

/** The error for a failed write. `remedy` applies unless the disk is full. */
export function createWriteError(message: string, cause: unknown, remedy: string): GateError {
  return new GateError(`${message}: ${getErrorMessage(cause)}`, isDiskFull(cause) ? FREE_DISK_SPACE : remedy, {
    cause,
  });
}

/** The cause and the remedy, never a stack trace. */
export function describeFailure(error: unknown): string {
  if (error instanceof GateError) return `${error.message}\n${error.remedy}`;
  const message = maskMessage(getErrorMessage(error));
  if (isDiskFull(error)) return `${message}\n${FREE_DISK_SPACE}`;
  return `Unexpected failure: ${message}\nNothing was passed. This is a bug in schema-gate; please report it with the input that caused it.`;
}
