import type { LoadedConfig } from '../../config/config.js';
import type { Overview } from '../../engine/product-graph.js';
import { getErrorMessage } from '../../model/errors.js';
import type { ReplayOptions } from '../../replay/options.js';
import { ReplaySession } from '../../replay/session.js';
import type { Suggestion } from '../../replay/suggestion.js';
import { suggestSettings } from '../../replay/suggestions.js';

/** Unless `last` is set, no further commit is started after this timeout. */
const TIME_LIMIT_MS = 60_000;

/** The result of replaying recent commits with the generated config. */
export interface ReplayOutcome {
  readonly commits: number;
  readonly failures: number;
  readonly suggestions: readonly Suggestion[];
  /** Why nothing was replayed. */
  readonly problem?: string;
}

export async function replayWithConfig(
  config: LoadedConfig,
  { repository }: Overview,
  { last, onProgress }: Pick<ReplayOptions, 'last' | 'onProgress'>,
): Promise<ReplayOutcome> {
  const session = new ReplaySession(repository, config, { last, onProgress });
  const deadline = last === undefined ? Date.now() + TIME_LIMIT_MS : Number.POSITIVE_INFINITY;
  try {
    const { commits } = await session.run({ verdictOnly: true, shouldStop: () => Date.now() > deadline });
    return {
      commits: commits.filter(({ verdict }) => verdict !== 'skip').length,
      failures: commits.filter(({ report }) => !report.ok).length,
      suggestions: await suggestSettings(session, commits),
    };
  } catch (error) {
    // The config is still written if the history cannot be read.
    return { commits: 0, failures: 0, suggestions: [], problem: getErrorMessage(error) };
  }
}
