import { fstatSync, writeFileSync } from 'node:fs';
import { createWriteError, EXIT, type GateError } from '../model/errors.js';
import { sendToSupervisor } from '../supervisor/channel.js';
import { sanitiseForLog } from '../text/plain-text.js';

export function printToStderr(message: string): void {
  process.stderr.write(`${sanitiseForLog(message)}\n`);
}

export function printToStdout(text: string): void {
  sendToSupervisor({ kind: 'clear-progress' });
  try {
    // For a file, `process.stdout` ignores a short write, which would truncate the result without an error.
    if (fstatSync(process.stdout.fd).isFile()) writeFileSync(process.stdout.fd, text);
    else process.stdout.write(text);
  } catch (error) {
    throw createStdoutError(error);
  }
}

export function createStdoutError(cause: unknown): GateError {
  return createWriteError('Cannot write to stdout', cause, 'Redirect stdout to a file that can be written.');
}

export function shouldUseColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : process.stdout.isTTY === true && TERM !== 'dumb';
}

/** Prints `text` and sets exit code 0, for a command without a pass or fail result. */
export function finishCommand(text: string): void {
  printToStdout(text);
  process.exitCode = EXIT.passed;
}
