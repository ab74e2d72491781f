/** Receives one line of progress. The text is untrusted. */
export type ProgressCallback = (message: string) => void;

const THROTTLE_INTERVAL_MS = 1000;

const lastReportTimes = new WeakMap<ProgressCallback, number>();

/** For loops, including synchronous ones: calls `onProgress` at most once a second, and not in the first second. */
export function reportLoopProgress(onProgress: ProgressCallback | undefined, describe: () => string): void {
  if (!onProgress) return;
  const now = performance.now();
  const lastTime = lastReportTimes.get(onProgress);
  if (lastTime !== undefined && now - lastTime < THROTTLE_INTERVAL_MS) return;
  lastReportTimes.set(onProgress, now);
  if (lastTime !== undefined) onProgress(describe());
}
