import type { ReplayReport } from '../model/replay.js';
import type { ReplayOptions } from './options.js';
import { runInReplaySession } from './session.js';

export type { ReplayOptions };

/**
 * Checks the newest first-parent commits that change schemas, each against its parent, under the current config.
 * Rejects with `GateError` if it cannot run.
 */
export async function replay(options: ReplayOptions = {}): Promise<ReplayReport> {
  const { commits, incomplete } = await runInReplaySession(options, (session) => session.run());
  return {
    version: 1,
    commits: commits.map(({ commit, verdict, report: { ok, findings, skipped } }) => ({
      commit,
      ok,
      verdict,
      findings,
      ...(skipped && { skipped }),
    })),
    ...(incomplete && { incomplete }),
  };
}
