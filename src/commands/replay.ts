import type { Command } from 'commander';
import { DEFAULT_COMMIT_COUNT } from '../model/replay.js';
import { showProgress } from '../supervisor/channel.js';
import { requireChoice } from '../text/choices.js';
import { sanitiseForLog, toPrintableJson } from '../text/plain-text.js';
import { addConfigFlag, addPolicyFlag, addVerdictFlags, type GateFlags } from './flags.js';
import { finishCommand, printToStdout } from './terminal.js';

const REPLAY_FORMATS = ['text', 'json'] as const;

interface ReplayFlags extends Pick<GateFlags, 'config' | 'policy' | 'mode' | 'jsonSchemaPolicy' | 'failOn'> {
  last?: string;
  format?: string;
}

async function runReplay({ last, format = 'text', ...flags }: ReplayFlags): Promise<void> {
  const replayFormat = requireChoice('replay format', format, REPLAY_FORMATS);
  const { requireCommitCount, runInReplaySession } = await import('../replay/session.js');
  const options = {
    ...flags,
    last: last === undefined ? undefined : requireCommitCount(last),
    onProgress: showProgress,
  };
  if (replayFormat === 'json') {
    const { replay } = await import('../replay/index.js');
    return finishCommand(toPrintableJson(await replay(options)));
  }
  const { formatAdvice, formatCommitLine, formatSummary } = await import('../replay/text.js');
  const { suggestSettings } = await import('../replay/suggestions.js');
  await runInReplaySession(options, async (session) => {
    const result = await session.run({
      verdictOnly: true,
      onCommit: (commit) => printToStdout(`${sanitiseForLog(formatCommitLine(commit))}\n`),
    });
    printToStdout(sanitiseForLog(formatSummary(result)));
    finishCommand(sanitiseForLog(formatAdvice(result, await suggestSettings(session, result.commits))));
  });
}

export function addReplayCommand(program: Command): void {
  const command = program
    .command('replay')
    .description("check past commits under today's config, to see what the gate would have failed")
    .option('--last <count>', `how many commits that touch schemas to check (default: ${DEFAULT_COMMIT_COUNT})`)
    .option('--format <format>', `${REPLAY_FORMATS.join(', ')} (default: text)`)
    .addHelpText('after', '\nExit codes: 0 whatever it finds, 2 could not run.');
  addVerdictFlags(addPolicyFlag(addConfigFlag(command))).action(runReplay);
}
