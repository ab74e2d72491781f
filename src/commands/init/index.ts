import type { Command } from 'commander';
import { DEFAULT_COMMIT_COUNT } from '../../model/replay.js';
import { showProgress } from '../../supervisor/channel.js';
import { sanitiseForLog } from '../../text/plain-text.js';
import { addRegistryFlags, getRegistryOptions } from '../flags.js';
import { finishCommand } from '../terminal.js';

export function addInitCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a config and a workflow from what the repository contains; it overwrites nothing')
    .option('--action <ref>', "what the workflow's `uses:` names, such as your-org/schema-gate@main")
    .option('--last <count>', `how many commits to replay (default: ${DEFAULT_COMMIT_COUNT}, or fewer after a minute)`);
  addRegistryFlags(command).action(async (flags: { action?: string; last?: string }) => {
    const { requireCommitCount } = await import('../../replay/session.js');
    const { setUpRepository } = await import('./set-up.js');
    const last = flags.last === undefined ? undefined : requireCommitCount(flags.last);
    const registry = getRegistryOptions(command);
    finishCommand(
      sanitiseForLog(await setUpRepository({ action: flags.action, last, registry, onProgress: showProgress })),
    );
  });
}
