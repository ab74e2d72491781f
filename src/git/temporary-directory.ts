import { mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { sendToSupervisor } from '../supervisor/channel.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A command that ignores the abort signal must not block process exit. */
const ABORT_TIMEOUT_MS = 3000;

const directories = new Set<string>();
const commands = new Map<AbortController, Promise<unknown>>();
let isTerminating = false;

function removeAllDirectories(): void {
  for (const directory of directories) removeTemporaryDirectory(directory);
}

/**
 * Cleans up and re-raises `signal`. If the host program has its own listener, that listener decides whether to exit.
 */
async function handleSignal(signal: NodeJS.Signals): Promise<void> {
  if (process.listenerCount(signal) > 1) return;
  isTerminating = true;
  // A running fetch would recreate the directory.
  for (const command of commands.keys()) command.abort();
  await Promise.race([Promise.allSettled(commands.values()), setTimeout(ABORT_TIMEOUT_MS)]);
  removeAllDirectories();
  process.kill(process.pid, signal);
}

/**
 * Runs a command that may write to a temporary directory. Once a signal is terminating the process, the promise never
 * settles.
 */
export async function runUntilSignal<Output>(start: (abort: AbortSignal) => Promise<Output>): Promise<Output> {
  const never = new Promise<never>(() => undefined);
  if (isTerminating) return never;
  const controller = new AbortController();
  const result = start(controller.signal);
  commands.set(controller, result);
  await Promise.allSettled([result]);
  commands.delete(controller);
  return isTerminating ? never : result;
}

/** Creates a private directory that is removed on process exit at the latest. */
export function createTemporaryDirectory(parent: string): string {
  const directory = mkdtempSync(join(resolve(parent), 'schema-gate-objects-'));
  removeOnExit(directory);
  return directory;
}

/** Removes `directory` when the process exits or gets a signal, unless `removeTemporaryDirectory` was called before. */
export function removeOnExit(directory: string): void {
  if (directories.size === 0) {
    process.on('exit', removeAllDirectories);
    // Prepended, so that a listener added with `once` is still counted.
    for (const signal of SIGNALS) process.prependListener(signal, handleSignal);
  }
  directories.add(directory);
  sendToSupervisor({ kind: 'temporary-directory', path: directory });
}

export function removeTemporaryDirectory(directory: string): void {
  try {
    rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // A cleanup failure must not replace the check result with an error.
  }
  directories.delete(directory);
  if (directories.size > 0) return;
  process.off('exit', removeAllDirectories);
  for (const signal of SIGNALS) process.off(signal, handleSignal);
}
