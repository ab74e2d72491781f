// V8 aborts a process whose heap is full, with a native stack trace, and no code runs afterwards. A process in a long
// synchronous call cannot report progress either. So the CLI and the Action do their work in a child process.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import type { Duplex, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { EXIT } from '../model/errors.js';
import { CHANNEL_VARIABLE, type SupervisorMessage } from './channel.js';
import { CRASH_REPORT_START, createCrashError } from './crash.js';
import { planDescriptors } from './descriptors.js';
import { createProgressDisplay } from './progress-display.js';
import { writeToStderr } from './stderr.js';

const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A child process that has temporary files handles a signal itself, which it cannot do during a synchronous call. */
const TERMINATION_TIMEOUT_MS = 4000;

/** This is the default of Node 20. That of Node 24 adds over 100 MB to every large run, and is fixed once a process starts. */
const HEAP_OPTIONS = process.versions.node.startsWith('20.') ? [] : ['--max-semi-space-size=16'];

function readLines(input: Readable, onLine: (line: string) => void): void {
  let remainder = '';
  input.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = (remainder + chunk).split('\n');
    remainder = lines.pop() ?? '';
    for (const line of lines) onLine(line);
  });
  input.on('end', () => remainder && onLine(remainder));
}

/**
 * Runs the module `entry` in a child process, and returns its exit code. Rejects if the child process crashes. If a
 * signal such as SIGINT ends the child process, it ends this one too.
 */
export async function runSupervised(entry: URL, entryArgs: readonly string[]): Promise<number> {
  const { args, stdio } = planDescriptors(entryArgs);
  const channelDescriptor = stdio.length - 1;
  const child = spawn(process.execPath, [...HEAP_OPTIONS, ...process.execArgv, fileURLToPath(entry), ...args], {
    stdio,
    env: { ...process.env, [CHANNEL_VARIABLE]: String(channelDescriptor) },
  });
  const closed = once(child, 'close');
  let receivedSignal: NodeJS.Signals | undefined;
  const forwardSignal = (signal: NodeJS.Signals): void => {
    receivedSignal = signal;
    child.kill(signal);
    setTimeout(() => child.kill('SIGKILL'), TERMINATION_TIMEOUT_MS).unref();
  };
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forwardSignal);

  const progress = createProgressDisplay();
  const temporaryDirectories: string[] = [];
  const channel = (child.stdio[channelDescriptor] as Duplex).on('error', () => undefined);
  readLines(channel, (line) => {
    const message: SupervisorMessage = JSON.parse(line);
    if (message.kind === 'progress') progress.show(message.text);
    else if (message.kind === 'clear-progress') progress.clear();
    else temporaryDirectories.push(message.path);
    // By then, whatever the child process wrote to stderr before the message has been forwarded.
    setImmediate(() => channel.write('\n'));
  });

  // Anything from the start of a possible crash report is withheld until the exit status is known.
  let report = '';
  readLines(child.stderr as Readable, (line) => {
    report += `${line}\n`;
    if (!report.trim() || CRASH_REPORT_START.test(report)) return;
    progress.clear();
    writeToStderr(report);
    report = '';
  });

  const [code, signal] = await closed;
  progress.clear();
  for (const name of FORWARDED_SIGNALS) process.off(name, forwardSignal);
  if (Object.values(EXIT).includes(code)) {
    if (report) writeToStderr(report);
    return code;
  }
  for (const path of temporaryDirectories) rmSync(path, { recursive: true, force: true });
  if (receivedSignal || FORWARDED_SIGNALS.includes(signal)) process.kill(process.pid, receivedSignal ?? signal);
  throw createCrashError(signal ?? `exit code ${code}`, report);
}
