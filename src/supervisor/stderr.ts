import { describeFailure, EXIT } from '../model/errors.js';
import { sanitiseForLog } from '../text/plain-text.js';

/** A reader that closes stderr must not change the exit code. */
export function writeToStderr(text: string): void {
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => undefined);
  process.stderr.write(text);
}

/** Returns the exit code. */
export function printFailure(error: unknown): number {
  writeToStderr(`schema-gate: ${sanitiseForLog(describeFailure(error))}\n`);
  return EXIT.couldNotCheck;
}
