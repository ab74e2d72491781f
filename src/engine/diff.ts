import { runInGitSession } from '../git/session.js';
import { GateError } from '../model/errors.js';
import { openAndCheck } from './check.js';
import type { CheckOptions, DiffOptions, DiffResult } from './options.js';
import type { PluginSet } from './plugin-set.js';

/** Lists the changes since exactly `from`. It runs the check, because `breaking` is derived from the findings. */
export async function diffRevisions(plugins: PluginSet, from: string, options: DiffOptions): Promise<DiffResult> {
  if (typeof from !== 'string' || from === '')
    throw new GateError('The argument `from` is not a ref.', 'Pass a branch, a tag or a commit.');
  const { to, cwd, config, baseDir, gitCredentials, onProgress } = options;
  const checkOptions: CheckOptions = {
    ...{ cwd, config, baseDir, gitCredentials, onProgress },
    baseCommit: from,
    head: to,
    // A commit has no build output.
    withoutGenerated: to !== undefined,
  };
  const { report } = await runInGitSession(checkOptions, (sessionOptions) =>
    openAndCheck(plugins, sessionOptions, { verdictOnly: true, listsChanges: true }),
  );
  const { changes = [], documentationEdits = 0, skipped = [] } = report;
  return { version: 1, changes, documentationEdits, skipped };
}
