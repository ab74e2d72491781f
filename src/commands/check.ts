import type { Command } from 'commander';
import { check } from '../api/index.js';
import { addGateFlags, type GateFlags, getCheckOptions } from './flags.js';
import { runAndReport } from './reporting.js';

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description('check the work tree, uncommitted and untracked files included, against its baseline')
    .argument('[paths...]', 'files or directories to check (default: all)')
    .option('--all', 'check every subject, and list what the baseline already had')
    .option('--fix', 'write the verified fixes, and report what is left');
  addGateFlags(command).action((paths: string[], flags: GateFlags) =>
    runAndReport(flags, () => check(getCheckOptions(command, paths))),
  );
}
