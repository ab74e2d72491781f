import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { reportLoopProgress } from '../../src/model/progress.js';
import { createProgressLog } from '../../src/supervisor/progress-display.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'setTimeout'] }));
afterEach(() => vi.useRealTimers());

it('logs nothing for ten seconds, and then the latest message on one line', () => {
  const lines = [];
  const log = createProgressLog((line) => lines.push(line));
  log.show('Fetching history');
  vi.advanceTimersByTime(9999);
  log.show('Reading\n::error::a name');
  expect(lines).toEqual([]);
  vi.advanceTimersByTime(1);
  expect(lines).toEqual(['schema-gate: [10 s] Reading ::error::a name']);
  vi.advanceTimersByTime(3_600_000);
  expect(lines.length).toBeGreaterThan(10);
  expect(lines.length).toBeLessThan(30);
});

it('reports the progress of a loop once a second', () => {
  const onProgress = vi.fn();
  for (let index = 0; index < 35; index++) {
    reportLoopProgress(onProgress, () => `Step ${index}`);
    vi.advanceTimersByTime(100);
  }
  expect(onProgress.mock.calls.flat()).toEqual(['Step 10', 'Step 20', 'Step 30']);
});
