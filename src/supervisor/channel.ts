import { readSync, writeSync } from 'node:fs';
import { EXIT } from '../model/errors.js';
import { compactLargeHeap } from './heap-compaction.js';

/** The environment variable with the child process's descriptor of the channel. */
export const CHANNEL_VARIABLE = 'SCHEMA_GATE_SUPERVISOR_FD';

/** Each message is one line of JSON, which the supervisor acknowledges with one byte. */
export type SupervisorMessage =
  | { readonly kind: 'progress'; readonly text: string }
  | { readonly kind: 'clear-progress' }
  | { readonly kind: 'temporary-directory'; readonly path: string };

let descriptor: number | undefined;

/** For the child process of the CLI and the Action. */
export function connectToSupervisor(): void {
  const value = process.env[CHANNEL_VARIABLE];
  descriptor = value === undefined ? undefined : Number(value);
  // The processes that this one starts do not inherit the descriptor.
  delete process.env[CHANNEL_VARIABLE];
}

/**
 * Returns once the supervisor has handled `message`, and does nothing without a supervisor. If the supervisor was
 * killed, the process exits, so that a cancelled run does not go on to publish or to write files.
 */
export function sendToSupervisor(message: SupervisorMessage): void {
  if (descriptor === undefined) return;
  try {
    writeSync(descriptor, `${JSON.stringify(message)}\n`);
    if (readSync(descriptor, Buffer.alloc(1)) === 1) return;
  } catch {
    // A closed channel gives EPIPE or ECONNRESET, as well as the end of the file.
  }
  process.exit(EXIT.couldNotCheck);
}

/** Long loops call this every second, so it is also where the child process watches its heap. */
export function showProgress(text: string): void {
  if (descriptor !== undefined) compactLargeHeap();
  sendToSupervisor({ kind: 'progress', text });
}
