import { isatty } from 'node:tty';
import { truncateText } from '../text/phrases.js';
import { sanitiseForLog } from '../text/plain-text.js';
import { writeToStderr } from './stderr.js';

const FIRST_LOG_LINE_MS = 10_000;

export interface ProgressDisplay {
  /** `text` is untrusted. */
  show(text: string): void;
  /** Call before any other output. */
  clear(): void;
}

/**
 * From ten seconds after its creation, it writes the latest text with the elapsed time. The interval grows with that
 * time, so an hour gives some twenty lines.
 */
export function createProgressLog(writeLine: (line: string) => void): ProgressDisplay {
  let latestText = 'Running';
  const scheduleLine = (elapsedMs: number): void => {
    const delayMs = Math.max(FIRST_LOG_LINE_MS, elapsedMs / 4);
    setTimeout(() => {
      const seconds = Math.floor((elapsedMs + delayMs) / 1000);
      writeLine(sanitiseForLog(`schema-gate: [${seconds} s] ${latestText.replace(/\s+/g, ' ')}`));
      scheduleLine(elapsedMs + delayMs);
    }, delayMs).unref();
  };
  scheduleLine(0);
  return {
    show(text) {
      latestText = text;
    },
    clear() {},
  };
}

/** Overwrites a single line of the terminal. */
function createProgressLine(): ProgressDisplay {
  const { stderr } = process;
  let isShown = false;
  const clear = (): void => {
    if (!isShown) return;
    stderr.cursorTo(0);
    stderr.clearLine(1);
    isShown = false;
  };
  const show = (text: string): void => {
    clear();
    isShown = true;
    stderr.write(truncateText(`${sanitiseForLog(text).replaceAll('\n', ' ')}…`, (stderr.columns || 80) - 1));
  };
  return { show, clear };
}

/** Both kinds of display write to stderr. */
export function createProgressDisplay(): ProgressDisplay {
  return isatty(2) && process.env.TERM !== 'dumb'
    ? createProgressLine()
    : createProgressLog((line) => writeToStderr(`${line}\n`));
}
